package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.rig.Entries;
import java.util.ArrayList;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeyCountTest {
  @ParameterizedTest
  @CsvSource({"0, 300, 500", "1000, 30, 50", "10000, 3, 5", "1000000, 1, 1"})
  void theCountIsRightHoweverFewKeysFitInMemory(long memory, int leastReads, int mostReads) {
    var random = new SplittableRandom(memory);
    var rows = new TreeSet<String>();
    random.ints(200, 100, 400).forEach(key -> rows.add("k" + key));
    var expected = new TreeSet<>(rows);
    var entries = new ArrayList<Entry>();
    for (int i = 1; i <= 800; i++) {
      String key = "k" + random.nextInt(500);
      boolean put = random.nextBoolean();
      entries.add(Entries.put(new Gtid(1, i), key, put ? "v" : null));
      expected.remove(key);
      if (put) {
        expected.add(key);
      }
    }
    var reads = new AtomicInteger();
    var count =
        new KeyCount(
            taker -> {
              reads.incrementAndGet();
              taker.accept(entries);
            },
            memory);

    rows.forEach(key -> count.addRow(Bytes.utf8(key)));

    assertThat(count.total()).isEqualTo(expected.size());
    assertThat(reads).hasValueBetween(leastReads, mostReads);
  }
}
