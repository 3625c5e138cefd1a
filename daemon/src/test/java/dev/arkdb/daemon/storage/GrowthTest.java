package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
@EnabledIfSystemProperty(named = "ark.overwrite.mb", matches = "\\d+")
class GrowthTest {
  /** As for a heap of 256 MB. */
  private static final Store.Settings SETTINGS =
      new Store.Settings(16 << 20, 16 << 20, 16 << 20, 32 << 20);

  private static final int MEAN_VALUE = 4000;

  private final SplittableRandom random = new SplittableRandom(1);

  @TempDir Path directory;

  @Test
  void fiftyOverwritesWithValuesOfChangingSizeStopGrowingTheDirectory() {
    long live = Integer.getInteger("ark.overwrite.mb") * 1_000_000L;
    var dataFile = new ArrayList<Long>();
    try (var real = new RealStore(directory, SETTINGS)) {
      for (int round = 0; round <= 50; round++) {
        overwrite(real, live / MEAN_VALUE, round);
        dataFile.add(directory.resolve("data").toFile().length());
      }
      long used = real.store.usage().usedBytes();
      System.out.printf(
          "%,d bytes live in %,d. The data file by round: %s%n", live, used, dataFile);

      // The file grows a megabyte at a time.
      assertThat(dataFile.get(50) - dataFile.get(30)).isLessThan(2_200_000);
      assertThat(dataFile.get(50)).isLessThan(5 * live / 2 + SETTINGS.oplogBytes());
      // Below 40 MB the redo file, whose size follows the heap, outweighs the data.
      long configured = SETTINGS.oplogBytes() + 2 * SETTINGS.journalBytes();
      assertThat(used).isLessThan(3 * Math.max(40_000_000, live) + configured);
    }
  }

  /**
   * Rounds take turns: values of any size up to twice the mean, and values that all have one size,
   * which differs each time. The second kind leaves most of the freed space in the wrong sizes.
   */
  private void overwrite(RealStore real, long keys, int round) {
    int common = MEAN_VALUE - round * 1237 % (MEAN_VALUE - 100);
    for (long key = 0; key < keys; key++) {
      int size = round % 2 == 0 ? random.nextInt(2 * MEAN_VALUE) : common;
      real.append(Entries.put(real.store.log().last().next(), "key" + key, "v".repeat(size)));
      if (key % 256 == 0) {
        real.commit();
      }
    }
    real.commit();
  }
}
