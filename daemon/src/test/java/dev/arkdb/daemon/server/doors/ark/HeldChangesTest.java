package dev.arkdb.daemon.server.doors.ark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.arkdb.daemon.data.changes.WatchedChange;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import java.util.HashMap;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeldChangesTest {
  private static final int LARGE = 500 << 10;

  private long now;
  private final HeldChanges held = new HeldChanges(() -> now);

  @Test
  void aConnectionAndTheMemberEachHaveABound() {
    Watcher<Gtid> first = watcherAt(1);
    assertThat(add(first, 0, LARGE, 2)).isTrue();
    assertThat(add(watcherAt(1), 0, LARGE, 2)).isFalse();
    assertThat(IntStream.range(1, 100).filter(i -> add(watcherAt(1), i, LARGE, 2))).hasSize(15);

    held.remove(first);

    assertThat(add(watcherAt(1), 0, LARGE, 2)).isTrue();
  }

  @Test
  void aWatcherThatStopsReadingGoesBackToBeforeAllThatWasHeld() {
    Watcher<Gtid> stopped = watcherAt(1);
    Watcher<Gtid> busy = watcherAt(7);
    add(stopped, 0, LARGE, 2);
    now = HeldChanges.PATIENCE;
    add(stopped, 0, 1, 8);
    add(busy, 0, 1, 8);

    var rewound = new HashMap<Watcher<Gtid>, Gtid>();
    held.expire(rewound::put);

    assertThat(rewound).containsExactly(entry(stopped, new Gtid(1, 1)));
    assertThat(held.of(stopped)).isNull();
    assertThat(add(busy, 0, LARGE, 9)).isTrue();
    assertThat(held.of(busy).changes).hasSize(2);
    assertThat(held.of(busy).reached).isEqualTo(new Gtid(1, 9));
  }

  private static Watcher<Gtid> watcherAt(long opid) {
    return new Watcher<>(Span.ALL, new Gtid(1, opid), null);
  }

  private boolean add(Watcher<Gtid> watcher, int connection, int bytes, long opid) {
    var at = new Gtid(1, opid);
    var put = new Write.Mutation(Bytes.utf8("k"), Bytes.wrap(new byte[bytes]));
    return held.add(watcher, connection, List.of(new WatchedChange<>(at, put.at(at), null)), at);
  }
}
