package dev.arkdb.cli.bulk;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.loading.PartialFailure;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.client.OutcomeUnknownException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes the batches of a file in order, one in flight while the next is read, and so can always
 * say which records were written.
 */
final class Loader {
  private @Nullable Flight flight;
  private long written;
  private long lastLineWritten;
  private boolean changed;

  private record Flight(
      CompletableFuture<Boolean> result, int records, long firstLine, long lastLine) {}

  /** Reads the input, and gives each batch to {@link #send}. */
  interface Work {
    void run() throws IOException;
  }

  /** Does the work, and returns how many records were written. */
  long run(Work work) {
    try {
      work.run();
    } catch (BadRecord | IOException e) {
      land();
      throw stopped(PartialFailure.cause(e), null);
    }
    land();
    return written;
  }

  /** The write's future tells whether it changed anything. */
  void send(
      Supplier<CompletableFuture<Boolean>> write, int records, long firstLine, long lastLine) {
    land();
    flight = new Flight(write.get(), records, firstLine, lastLine);
  }

  long written() {
    return written;
  }

  private void land() {
    Flight last = flight;
    flight = null;
    if (last == null) {
      return;
    }
    try {
      changed |= last.result.join();
      written += last.records;
      lastLineWritten = last.lastLine;
    } catch (CompletionException e) {
      String place = e.getCause() instanceof BadRecord ? "" : "At line " + last.firstLine + ": ";
      boolean unknown = e.getCause() instanceof OutcomeUnknownException;
      throw stopped(place + PartialFailure.cause(e), unknown ? last : null);
    }
  }

  private CommandFailure stopped(String cause, @Nullable Flight doubtful) {
    if (!changed && doubtful == null) {
      return new CommandFailure(cause + " Nothing was written.");
    }
    String done =
        written == 0
            ? ""
            : " Written: the first "
                + Words.count(written, "record")
                + ", through line "
                + lastLineWritten
                + ".";
    String unknown =
        doubtful == null
            ? ""
            : " Perhaps written: "
                + Words.count(doubtful.records, "record")
                + " on lines "
                + doubtful.firstLine
                + " to "
                + doubtful.lastLine
                + ".";
    return new CommandFailure(
        CommandFailure.OUTCOME_UNKNOWN, cause + done + unknown + " Not written: the rest.");
  }
}
