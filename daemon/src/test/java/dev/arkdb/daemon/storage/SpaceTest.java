package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.storage.rig.Entries;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * How large a real directory is. Each wait ends by the test's timeout if the room never returns.
 */
@Tag("slow")
@Timeout(90)
class SpaceTest {
  private static final StoreSizes SIZES = new StoreSizes(4 << 20, 2 << 20, 4 << 20, 4 << 20);
  private static final long FIXED = SIZES.oplogBytes() + 2 * SIZES.journalBytes();
  private static final long SLACK = 4 << 20;
  private static final int DATA = 40_000_000;

  private final SplittableRandom random = new SplittableRandom(1);

  @TempDir Path directory;

  /** Writes in a scattered order, and deletes if the size is negative. */
  private void write(RealStore real, String collection, int keys, int size) {
    for (int key = 0; key < keys; key++) {
      byte[] value = size < 0 ? null : new byte[size];
      if (value != null) {
        random.nextBytes(value);
      }
      real.append(collection + "\0" + Integer.reverse(key), value);
      if (key % (1 + 200_000 / Math.max(100, size)) == 0) {
        real.commit();
      }
    }
    real.commit();
  }

  private static void awaitSize(RealStore real, long liveBytes) {
    real.runUntil(() -> real.store.usage().usedBytes() < FIXED + SLACK + liveBytes);
  }

  @ParameterizedTest
  @CsvSource({"400, 0", "500000, 20000"})
  void deletedRowsGiveTheirRoomBackByThemselves(int size, int rowsThatStay) {
    try (var real = new RealStore(directory, SIZES)) {
      write(real, "stays", rowsThatStay, 100);
      write(real, "goes", DATA / size, size);
      assertThat(real.store.usage().usedBytes()).isGreaterThan(DATA);

      write(real, "goes", DATA / size, -1);

      awaitSize(real, rowsThatStay * 150L);
    }
    assertThat(Offline.verify(directory).keys()).isEqualTo(rowsThatStay);
  }

  @Test
  void soDoRowsOfARangeDeleteOnceNoScanHoldsThem() {
    try (var real = new RealStore(directory, SIZES)) {
      write(real, "stays", 20_000, 100);
      write(real, "goes", DATA / 400, 400);
      Span gone = Span.prefixed(Bytes.utf8("goes\0"));
      try (FrozenRows held = real.store.freeze(List.of(gone))) {
        var clear = new Write.Mutation(gone.from(), null, Stamp.NONE, gone.to());
        real.store.save(
            new Change.Append(Entries.write(real.store.log().last().next(), List.of(clear))));
        real.commit();
        long until = System.nanoTime() + Duration.ofSeconds(4).toNanos();
        real.runUntil(() -> System.nanoTime() - until > 0);
        assertThat(held.rows().first(gone, true)).isNotNull();
      }

      awaitSize(real, 20_000 * 150L);
    }
    assertThat(Offline.verify(directory).keys()).isEqualTo(20_000);
  }

  @Test
  void soDoRowsThatWereEmptiedFirstThoughTheMemberRestarts() {
    try (var real = new RealStore(directory, SIZES)) {
      write(real, "c", 400, DATA / 400);
      write(real, "c", 400, 0);
      write(real, "c", 400, -1);
    }
    try (var real = new RealStore(directory, SIZES)) {
      awaitSize(real, 0);
    }
  }

  @Test
  void overwritesWithValuesOfChangingSizeDoNotGrowTheDirectory() {
    try (var real = new RealStore(directory, SIZES)) {
      for (int round = 0; round < 20; round++) {
        write(real, "c", 2000, 4000 - round * 1237 % 3000);
      }

      // The first level holds up to four buffers of old versions.
      awaitSize(real, 8_000_000 + 4 * SIZES.bufferBytes());
    }
  }
}
