package dev.arkdb.cli.data;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.OutcomeUnknownException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Writes the batches of a file in order, one in flight while the next is read, and so can always
 * say which records were written.
 */
final class Loader {
  private final ArkClient ark;
  private @Nullable Flight flight;
  private long written;
  private long lastLineWritten;

  private record Flight(
      CompletableFuture<BatchResult> result, int records, long firstLine, long lastLine) {}

  /** Reads the input, and gives each batch to {@link #send}. */
  interface Work {
    void run() throws IOException;
  }

  Loader(ArkClient ark) {
    this.ark = ark;
  }

  /** Does the work, and returns how many records were written. */
  long run(Work work) {
    try {
      work.run();
    } catch (BadRecord | IOException e) {
      land();
      throw stopped(e instanceof BadRecord ? e.getMessage() : Errors.explain(e).getMessage(), null);
    }
    land();
    return written;
  }

  void send(Batch batch, int records, long firstLine, long lastLine) {
    land();
    flight = new Flight(ark.writeAsync(batch), records, firstLine, lastLine);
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
      last.result.join();
      written += last.records;
      lastLineWritten = last.lastLine;
    } catch (CompletionException e) {
      // The client's "nothing" speaks of one batch, and would be read as the whole file.
      String cause =
          String.valueOf(Errors.explain(e).getMessage())
              .replaceAll(" Nothing (was written|changed)\\.", "");
      boolean unknown = e.getCause() instanceof OutcomeUnknownException;
      throw stopped("At line " + last.firstLine + ": " + cause, unknown ? last : null);
    }
  }

  private CommandFailure stopped(@Nullable String cause, @Nullable Flight doubtful) {
    if (written == 0 && doubtful == null) {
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
