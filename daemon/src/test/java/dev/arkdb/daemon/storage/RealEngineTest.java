package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.storage.rig.Entries;
import java.nio.file.Path;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The store on RocksDB against a plain map, with far more rows than its caches hold. */
@Timeout(120)
class RealEngineTest {
  private static final StoreSizes SIZES = new StoreSizes(1 << 20, 1 << 20, 256 << 10, 64 << 10);
  private static final int KEYS = 20_000;

  private final SplittableRandom random = new SplittableRandom(6);
  private final TreeMap<String, String> model = new TreeMap<>();

  @Test
  void everyReadIsRightWhetherItsRowIsInMemoryOrOnTheDisk(@TempDir Path directory) {
    for (int start = 0; start < 3; start++) {
      try (var real = new RealStore(directory, SIZES)) {
        for (int round = 0; round < 20; round++) {
          IntStream.range(0, 50).forEach(i -> read(real));
          IntStream.range(0, 500).forEach(i -> write(real));
          real.commit();
        }
      }
    }
    assertThat(Offline.verify(directory).keys()).isEqualTo(model.size());
  }

  private String key() {
    return "c\0" + random.nextInt(KEYS);
  }

  private void write(RealStore real) {
    String key = key();
    String value = random.nextInt(4) == 0 ? null : key.repeat(random.nextInt(40));
    real.append(Entries.put(real.store.log().last().next(), key, value));
    model.compute(key, (same, old) -> value);
  }

  private void read(RealStore real) {
    String key = key();
    assertThat(real.get(key)).isEqualTo(model.get(key));
    String other = key();
    Row row = real.store.get(Bytes.utf8(other));
    assertThat(row == null ? null : row.value().toString()).isEqualTo(model.get(other));

    var range = new RowPage.Range(Bytes.utf8(key), Bytes.utf8(key + "5"), 5, 1 << 20);
    RowPage page = real.fetch(then -> real.store.fetchPage(range, then));
    assertThat(
            page.rows().stream()
                .map(each -> Map.entry(each.key().toString(), each.value().toString())))
        .containsExactlyElementsOf(
            model.subMap(key, key + "5").entrySet().stream().limit(5).toList());
  }
}
