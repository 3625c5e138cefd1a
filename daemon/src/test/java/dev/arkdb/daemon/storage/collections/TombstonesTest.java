package dev.arkdb.daemon.storage.collections;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TombstonesTest {
  @TempDir Path directory;

  private static List<Update> updates(int from, int to, Bytes value) {
    return IntStream.range(from, to)
        .mapToObj(i -> new Update(Bytes.numbers(i), value, new Gtid(1, 1), Stamp.NONE, null))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aScanPassesALongRunOfDeletedRowsAndHasItFlushed(boolean reverse) {
    int run = 2 * RocksSettings.TOMBSTONE_RUN;
    var last = new Gtid(1, 2);
    LocalDisk disk = LocalDisk.lock(directory);
    try (Engine engine = RocksEngine.in(disk, 64 << 20, 8 << 20).open("rows", Engine.Mode.CREATE)) {
      engine.write(updates(0, run + 4, Bytes.EMPTY), new Engine.Mark(new Gtid(1, 1), 0));
      engine.write(updates(2, run + 2, null), new Engine.Mark(last, 0));
      var seen = new ArrayList<Long>();

      try (Engine.Moment rows = engine.now()) {
        rows.scan(Span.ALL, reverse, row -> seen.add(row.key().numberAt(0)));
      }

      assertThat(seen).containsExactlyInAnyOrder(0L, 1L, run + 2L, run + 3L);
      await().until(() -> engine.measure().flushed().equals(last));
    } finally {
      disk.close();
    }
  }
}
