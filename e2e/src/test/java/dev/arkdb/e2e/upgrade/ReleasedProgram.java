package dev.arkdb.e2e.upgrade;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Change;
import dev.arkdb.client.Changes;
import dev.arkdb.client.Options;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;

/**
 * An application that is compiled against the last release. It counts until a file exists, and
 * checks every answer, read and watched change. The first error ends it.
 */
public final class ReleasedProgram {
  private ReleasedProgram() {}

  /** Takes the endpoints, a collection of its own, and the file. */
  public static void main(String[] arguments) throws InterruptedException {
    Instant end = Instant.now().plus(Duration.ofMinutes(10));
    try (ArkClient client =
            ArkClient.builder(arguments[0])
                .options(Options.DEFAULT.timeout(Duration.ofSeconds(90)))
                .build();
        Watch watch = client.collection(arguments[1]).watch("count")) {
      ArkCollection data = client.collection(arguments[1]);
      long count = 0;
      long watched = 0;
      while (!Files.exists(Path.of(arguments[2])) && Instant.now().isBefore(end)) {
        expect(++count, data.increment("count", 1));
        if (count % 20 == 0) {
          Version mark = data.put("mark", Long.toString(count));
          ArkCollection fresh = data.with(o -> o.readConcern(ReadConcern.MAJORITY).after(mark));
          expect(count, Long.parseLong(fresh.get("count").orElseThrow().text()));
          watched = follow(watch, watched, count);
          System.out.println(count);
        }
        // Members that are starting need some of the machine too.
        Thread.sleep(2);
      }
      follow(watch, watched, count);
      System.out.println(count);
    }
  }

  private static long follow(Watch watch, long from, long to) {
    long seen = from;
    while (seen < to) {
      Changes next = watch.next();
      for (Change change : next.changes()) {
        expect(++seen, Long.parseLong(change.value().orElseThrow().toStringUtf8()));
      }
    }
    return seen;
  }

  private static void expect(long expected, long actual) {
    if (expected != actual) {
      throw new IllegalStateException("Expected " + expected + ", but got " + actual);
    }
  }
}
