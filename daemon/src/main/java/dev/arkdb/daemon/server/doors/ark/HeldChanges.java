package dev.arkdb.daemon.server.doors.ark;

import dev.arkdb.daemon.data.changes.WatchedChange;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.log.Gtid;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The few changes that come for a watch while its client is busy with the last ones. Without this,
 * each would make the watch fall behind. It would then have to read all that others have written
 * since. Under a flood it reads more slowly than they write, until the oplog drops its position.
 */
final class HeldChanges {
  private static final long PER_CONNECTION = 512 << 10;
  private static final long PER_MEMBER = 8 << 20;

  /** After this, a client that has stopped reading gives the room back. */
  static final long PATIENCE = TimeUnit.SECONDS.toNanos(10);

  /** All the changes of one watch between two positions. */
  static final class Batch {
    final List<WatchedChange<Gtid>> changes = new ArrayList<>();
    Gtid reached;
    private final Gtid after;
    private final Object connection;
    private final long since;
    private long weight;

    private Batch(Gtid after, Object connection, long since) {
      this.after = after;
      this.connection = connection;
      this.since = since;
      reached = after;
    }
  }

  private final LongSupplier clock;
  private final Map<Watcher<Gtid>, Batch> batches = new LinkedHashMap<>();
  private final Map<Object, Long> byConnection = new HashMap<>();
  private long total;

  HeldChanges(LongSupplier clock) {
    this.clock = clock;
  }

  /** Returns false if there is no room for them. */
  boolean add(
      Watcher<Gtid> watcher, Object connection, List<WatchedChange<Gtid>> changes, Gtid reached) {
    long room =
        Math.min(PER_MEMBER - total, PER_CONNECTION - byConnection.getOrDefault(connection, 0L));
    long weight = 0;
    for (WatchedChange<Gtid> change : changes) {
      weight += change.weight();
      if (weight > room) {
        return false;
      }
    }
    Batch batch =
        batches.computeIfAbsent(
            watcher, key -> new Batch(watcher.position(), connection, clock.getAsLong()));
    batch.changes.addAll(changes);
    batch.reached = reached;
    charge(batch, weight);
    return true;
  }

  @Nullable Batch of(Watcher<Gtid> watcher) {
    return batches.get(watcher);
  }

  void remove(Watcher<Gtid> watcher) {
    Batch batch = batches.remove(watcher);
    if (batch != null) {
      charge(batch, -batch.weight);
    }
  }

  /** Drops what has waited too long, and gives the position to which each watcher must go back. */
  void expire(BiConsumer<Watcher<Gtid>, Gtid> rewind) {
    while (!batches.isEmpty()) {
      Map.Entry<Watcher<Gtid>, Batch> oldest = batches.entrySet().iterator().next();
      if (clock.getAsLong() - oldest.getValue().since < PATIENCE) {
        return;
      }
      rewind.accept(oldest.getKey(), oldest.getValue().after);
      remove(oldest.getKey());
    }
  }

  private void charge(Batch batch, long weight) {
    batch.weight += weight;
    total += weight;
    byConnection.merge(batch.connection, weight, (a, b) -> a + b == 0 ? null : a + b);
  }
}
