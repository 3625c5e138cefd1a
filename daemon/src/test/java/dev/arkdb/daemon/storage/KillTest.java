package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.rig.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.rig.Jvm;
import dev.arkdb.daemon.storage.rig.Model;
import dev.arkdb.daemon.storage.rig.Writer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("release")
@Timeout(600)
class KillTest {
  @TempDir Path directory;
  @TempDir Path scratch;

  @Test
  void theStoreReopensWholeAfterTenKillsInsideASealAndTenInsideAFlush() throws Exception {
    for (BooleanSupplier inside : List.<BooleanSupplier>of(this::isSealing, this::isFlushing)) {
      // A kill that comes a moment too late is checked as well, but does not count.
      for (int round = 0, hits = 0; hits < 10; round++) {
        long saved = killInside(inside, 1 + round % 3);
        hits += inside.getAsBoolean() ? 1 : 0;
        assertWhole(saved);
      }
    }
    assertThat(scratch.resolve("tmp")).isEmptyDirectory();
  }

  /** Returns the last entry that the process had reported saved. */
  private long killInside(BooleanSupplier inside, int times) throws Exception {
    Path output = scratch.resolve("output");
    ProcessBuilder builder = Jvm.running(Writer.class.getName(), directory.toString());
    builder.command().add(1, "-Djava.io.tmpdir=" + Files.createDirectories(scratch.resolve("tmp")));
    Process writer = builder.redirectOutput(output.toFile()).start();
    try {
      spinUntil(writer, () -> output.toFile().length() > 0);
      assertFails(StorageException.Kind.LOCKED, () -> Offline.verify(directory));
      for (int i = 0; i < times; i++) {
        spinUntil(writer, () -> !inside.getAsBoolean());
        spinUntil(writer, inside);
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

  /** A sealed file gets its header last. */
  private boolean isSealing() {
    byte[] newest = newest(directory, "oplog-.*");
    return newest != null && !FileHeader.OPLOG.isNamedIn(newest);
  }

  /** A table that a flush or a compaction has finished ends with RocksDB's magic number. */
  private boolean isFlushing() {
    byte[] newest = newest(directory.resolve(NumberedFiles.collections(1)), ".*\\.sst");
    return newest != null
        && (newest.length < 8
            || ByteBuffer.wrap(newest).getLong(newest.length - 8) != 0xf7cff485b741e288L);
  }

  private static byte[] newest(Path folder, String pattern) {
    try {
      Optional<String> name =
          Stream.of(folder.toFile().list())
              .filter(each -> each.matches(pattern))
              .max(Comparator.naturalOrder());
      return name.isEmpty() ? null : Files.readAllBytes(folder.resolve(name.get()));
    } catch (NoSuchFileException e) {
      return null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void assertWhole(long saved) {
    Offline.verify(directory);
    try (var reopened = new RealStore(directory, Writer.SIZES)) {
      Store store = reopened.store;
      assertThat(store.log().last().opid()).isGreaterThanOrEqualTo(saved);
      reopened.commit();
      long last = store.log().last().opid();
      List<Entry> recent =
          LongStream.rangeClosed(Math.max(1, last - Writer.KEYS + 1), last)
              .mapToObj(Writer::entry)
              .toList();
      var rows = new Model(0, recent, recent.size(), Set.of()).rows().values();
      assertThat(reopened.allRows().equals(List.copyOf(rows))).as("rows").isTrue();
      long base = store.base().opid();
      assertThat(reopened.allCommitted())
          .hasSize((int) (last - base))
          .allMatch(entry -> entry.equals(Writer.entry(entry.gtid().opid())));
    }
  }
}
