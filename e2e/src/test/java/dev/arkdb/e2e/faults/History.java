package dev.arkdb.e2e.faults;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;

/** What the clients asked and were told, as one JSON object a line for the checker. */
final class History implements AutoCloseable {
  enum Kind {
    READ,
    WRITE,
    CAS,
    INCREMENT
  }

  enum Outcome {
    OK,
    CONDITION_FAILED,
    NOT_APPLIED,
    UNKNOWN
  }

  /** A call as it was made. Only a compare-and-set has an expected value. */
  record Call(int client, String key, Kind kind, long argument, long expected) {}

  private record Ending(Kind kind, Outcome outcome) {}

  private final long origin = System.nanoTime();
  private final BufferedWriter file;
  private final Multiset<Ending> counts = HashMultiset.create();
  private long latestConfirmedStart = -1;

  History(Path path) throws IOException {
    file = Files.newBufferedWriter(path);
  }

  long now() {
    return System.nanoTime() - origin;
  }

  /** Records a call that has just ended. */
  synchronized void add(Call call, long start, Outcome outcome, long result) {
    counts.add(new Ending(call.kind(), outcome));
    if (call.kind() != Kind.READ && outcome == Outcome.OK) {
      latestConfirmedStart = Math.max(latestConfirmedStart, start);
    }
    try {
      file.write(
          String.format(
              Locale.ROOT,
              """
              {"client":%d,"key":"%s","kind":"%s","argument":%d,"expected":%d,\
              "outcome":"%s","result":%d,"start":%d,"end":%d}
              """,
              call.client(),
              call.key(),
              word(call.kind()),
              call.argument(),
              call.expected(),
              word(outcome),
              result,
              start,
              now()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized boolean confirmedWriteBegunAfter(long time) {
    return latestConfirmedStart > time;
  }

  synchronized long count(Kind kind, Outcome outcome) {
    return counts.count(new Ending(kind, outcome));
  }

  long count(Outcome outcome) {
    return Stream.of(Kind.values()).mapToLong(kind -> count(kind, outcome)).sum();
  }

  long count() {
    return Stream.of(Outcome.values()).mapToLong(this::count).sum();
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public synchronized void close() throws IOException {
    file.close();
  }
}
