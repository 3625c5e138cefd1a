package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Gives up the oldest history before it fills a disk. History may take as much as the room that is
 * left, so that a member still has room for a snapshot beside its data.
 */
public final class HistoryBudget {
  /** A history this small is not what fills a disk, so it never gives way. */
  private static final long LEAST_BYTES = 4 << 20;

  /** One step gives up one part in so many of a collection's revisions. */
  private static final int SHARE = 4;

  private final Storage storage;
  private final long pause;

  /** The collection that is giving way, until it is swept below {@link #until}. */
  private @Nullable Bytes yielding;

  private long until;
  private long lookAt;

  /**
   * Without the pause, in nanoseconds, it would give up more by sizes that predate its last step.
   */
  public HistoryBudget(Storage storage, long pause, long now) {
    this.storage = storage;
    this.pause = pause;
    lookAt = now;
  }

  /** Drafts one step, or nothing if history fits. Readers of what it gives up get no grace. */
  public void enforce(Draft draft, long spareBytes, long now) {
    if (yielding == null && now >= lookAt) {
      lookAt = now + pause;
      yielding = largestIfOver(draft, spareBytes);
      if (yielding != null) {
        giveUpOldest(draft, yielding);
      }
    }
    if (yielding != null) {
      lookAt = now + pause;
      Revisions revisions = Revisions.of(draft, yielding);
      if (revisions != null && revisions.sweeping() < Math.min(until, revisions.oldest())) {
        Sweeper.step(draft, yielding, Math.min(until, revisions.oldest()));
      } else {
        yielding = null;
      }
    }
  }

  private @Nullable Bytes largestIfOver(Draft rows, long spareBytes) {
    Storage.Space space = storage.space();
    long live = space.rowBytes() - space.deadBytes();
    if (!isOver(live, spareBytes)) {
      return null;
    }
    var histories = new ArrayList<Row>();
    rows.scan(Revisions.ROWS, false, histories::add);
    Bytes largest = null;
    long most = 0;
    long total = 0;
    for (Row row : histories) {
      Bytes collection = StoredKeys.rest(row.key(), StoredKeys.REVISIONS.size());
      if (canGiveWay(rows, collection, Revisions.decode(row.value()), spareBytes)) {
        long bytes = pastBytes(collection, rows.implied().base(collection) != 0);
        total += bytes;
        if (bytes > most) {
          most = bytes;
          largest = collection;
        }
      }
    }
    return isOver(total - space.deadBytes(), spareBytes) ? largest : null;
  }

  private static boolean isOver(long bytes, long spareBytes) {
    return bytes > LEAST_BYTES && bytes > spareBytes;
  }

  /**
   * The latest revision holds on to what it replaced, which after a drop is everything. It goes
   * only when no room is left, since watchers may not have seen it yet.
   */
  private static boolean canGiveWay(
      Rows rows, Bytes collection, Revisions revisions, long spareBytes) {
    return revisions.sweeping() < revisions.latest()
        || (spareBytes <= 0 && rows.get(StoredKeys.record(collection, revisions.latest())) != null);
  }

  /**
   * The versions include a copy of each current value, which no compaction removes. Keys from
   * before the history have none, and subtracting those would let as much history fill the disk
   * unseen.
   */
  private long pastBytes(Bytes collection, boolean hasBase) {
    Span keys = StoredKeys.keysOf(collection);
    long versions =
        storage.bytesIn(StoredKeys.versions(keys)) - (hasBase ? 0 : storage.bytesIn(keys));
    return Math.max(0, versions) + storage.bytesIn(StoredKeys.records(collection));
  }

  private void giveUpOldest(Draft draft, Bytes collection) {
    Revisions old = Revisions.requireReadable(draft, collection, 0);
    Gaps gaps = Gaps.of(draft, collection);
    until =
        Math.max(
            old.oldest(),
            gaps.after(old.sweeping(), 1 + gaps.count(old.sweeping(), old.latest()) / SHARE));
    (until > old.latest() ? old.raisedTo(until) : old.compactedTo(until)).store(draft, collection);
  }
}
