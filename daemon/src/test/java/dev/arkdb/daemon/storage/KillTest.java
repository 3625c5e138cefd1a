package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
@Timeout(180)
class KillTest {
  @TempDir Path directory;
  @TempDir Path scratch;

  @Test
  void theStoreReopensWholeAfterTwentyKillsInsideACheckpoint() throws Exception {
    int hits = 0;
    // A kill that comes a moment too late is checked as well, but does not count.
    for (int round = 0; hits < 20; round++) {
      long saved = killInsideCheckpoint(1 + round % 3);
      hits += isApplying() ? 1 : 0;
      assertWhole(saved);
    }
  }

  /** Returns the last entry that the process had reported saved. */
  private long killInsideCheckpoint(int checkpoint) throws Exception {
    Path output = scratch.resolve("output");
    Process writer =
        Jvm.running(Writer.class.getName(), directory.toString())
            .redirectOutput(output.toFile())
            .start();
    try {
      spinUntil(writer, () -> output.toFile().length() > 0);
      assertFails(StorageException.Kind.LOCKED, () -> Offline.verify(directory));
      for (int i = 0; i < checkpoint; i++) {
        spinUntil(writer, () -> !isApplying());
        spinUntil(writer, this::isApplying);
      }
    } finally {
      writer.destroyForcibly().waitFor();
    }
    return Files.readAllLines(output).stream().mapToLong(Long::parseLong).max().orElseThrow();
  }

  private static void spinUntil(Process writer, BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      assertThat(writer.isAlive()).as("the writer runs").isTrue();
      Thread.onSpinWait();
    }
  }

  private boolean isApplying() {
    try (InputStream data = Files.newInputStream(directory.resolve("data"))) {
      return Sample.isApplying(data.readNBytes(FileHeader.SIZE));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void assertWhole(long saved) {
    try (var reopened = new RealStore(directory, Writer.SETTINGS)) {
      Store store = reopened.store;
      assertThat(store.log().last().opid()).isGreaterThanOrEqualTo(saved);
      reopened.commit();
      long last = store.log().last().opid();
      List<Entry> recent =
          LongStream.rangeClosed(Math.max(1, last - Writer.KEYS + 1), last)
              .mapToObj(Writer::entry)
              .toList();
      var rows = new Model(0, recent, recent.size(), Set.of()).rows().values();
      assertThat(Entries.allRows(store).equals(List.copyOf(rows))).as("rows").isTrue();
      assertThat(Entries.allCommitted(store))
          .hasSize((int) (last - store.base().opid()))
          .allMatch(entry -> entry.equals(Writer.entry(entry.gtid().opid())));
    }
    Offline.verify(directory);
  }
}
