package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Update;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * What compaction has left for a primary to delete. The rows are spared for a while, so that a
 * reader can finish with a revision that was there when it began.
 */
public final class SweepSchedule {
  /** The revisions below {@code until} may be swept from this time on. */
  private record Due(long until, long at) {}

  private final long grace;

  /** The collections take turns. */
  private final Map<Bytes, Due> due = new LinkedHashMap<>();

  /** Times are in nanoseconds. */
  public SweepSchedule(long grace) {
    this.grace = grace;
  }

  public void note(Update update, long now) {
    if (update.key().startsWith(StoredKeys.REVISIONS)) {
      Bytes value = update.value();
      Revisions revisions = value == null ? Revisions.FIRST : Revisions.decode(value);
      due.compute(
          StoredKeys.rest(update.key(), StoredKeys.REVISIONS.size()),
          (collection, old) -> {
            if (old != null && revisions.sweeping() < old.until() && revisions.hasLeftovers()) {
              return old;
            }
            return revisions.hasLeftovers() ? new Due(revisions.oldest(), now + grace) : null;
          });
    }
  }

  /** Drafts one step of a sweep, if one is due. */
  public void sweep(Draft draft, long now) {
    for (Map.Entry<Bytes, Due> next : due.entrySet()) {
      if (now >= next.getValue().at()) {
        Bytes collection = next.getKey();
        Due turn = next.getValue();
        due.remove(collection);
        due.put(collection, turn);
        Sweeper.step(draft, collection, turn.until());
        return;
      }
    }
  }
}
