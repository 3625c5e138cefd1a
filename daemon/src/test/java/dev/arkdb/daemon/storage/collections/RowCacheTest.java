package dev.arkdb.daemon.storage.collections;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import java.util.List;
import org.junit.jupiter.api.Test;

class RowCacheTest {
  private static final Bytes KEY = Bytes.utf8("key");

  private final RowCache cache = new RowCache(1_000);

  @Test
  void aRowFollowsWritesForAsLongAsItIsReadBetweenThem() {
    cache.add(row(0, "old"));
    for (int opid = 1; opid < 100; opid++) {
      write(opid, "value " + opid);
      assertThat(cache.get(KEY)).isEqualTo(row(opid, "value " + opid));
    }

    write(100, "unread");
    write(101, "latest");

    assertThat(cache.get(KEY)).isNull();
  }

  @Test
  void aRowThatOutgrowsTheCacheGoesAndLeavesItsRoom() {
    cache.add(row(0, "old"));
    write(1, "x".repeat(2_000));
    assertThat(cache.get(KEY)).isNull();

    cache.add(row(2, "x".repeat(700)));
    assertThat(cache.get(KEY)).isNotNull();
  }

  private void write(long opid, String value) {
    var put = new Write.Mutation(KEY, Bytes.utf8(value));
    cache.update(
        List.of(new Entry(new Gtid(1, opid), new Write(List.of(put), null, List.of(), null))));
  }

  private static Row row(long opid, String value) {
    return new Row(KEY, Bytes.utf8(value), new Gtid(1, opid), Stamp.NONE);
  }
}
