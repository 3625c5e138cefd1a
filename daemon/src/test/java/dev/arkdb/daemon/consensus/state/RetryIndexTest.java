package dev.arkdb.daemon.consensus.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RetryIndexTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 3, 8, 100})
  void findsExactlyTheLatestWritesThroughEvictionAndRollback(int capacity) {
    var random = new SplittableRandom(capacity);
    var index = new RetryIndex(capacity);
    var kept = new ArrayList<Entry>();
    var all = new ArrayList<Entry>();
    for (long opid = 1; opid < 3_000; opid++) {
      var write = new Write(List.of(), new Write.Retry(random.nextInt(4), opid), List.of(), null);
      var entry = new Entry(new Gtid(1, opid), write);
      index.add(entry);
      all.add(entry);
      kept.add(entry);
      if (kept.size() > capacity) {
        assertThat(index.horizon()).isEqualTo(kept.remove(0).gtid());
      }
      if (random.nextInt(10) == 0) {
        Gtid last = kept.get(random.nextInt(kept.size())).gtid();
        index.truncateAfter(last);
        kept.removeIf(later -> later.gtid().isAfter(last));
      }
      Entry asked = all.get(Math.max(0, all.size() - 1 - random.nextInt(3 * capacity)));
      assertThat(index.find(((Write) asked.body()).retry()))
          .isEqualTo(kept.contains(asked) ? asked.gtid() : null);
    }
  }
}
