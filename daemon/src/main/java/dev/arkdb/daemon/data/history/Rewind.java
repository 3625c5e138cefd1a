package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.Layer;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.function.Predicate;

/**
 * Finishes a scan of the past as a scan of the present with the later changes undone. That costs as
 * much as has changed since, while a walk of the versions also pays for each key that is long gone.
 */
final class Rewind {
  /** Passing one row costs about as much as reading so many bytes of records. */
  private static final int BYTES_PER_ROW = 256;

  private static final int MAX_MEMORY = 8 << 20;

  private final Rows rows;
  private final long revision;
  private final boolean reverse;
  private final Predicate<Row> visitor;
  private long latest;
  private long wasted;
  private long worthTrying;
  private long memory;

  Rewind(Rows rows, long revision, boolean reverse, Predicate<Row> visitor) {
    this.rows = rows;
    this.revision = revision;
    this.reverse = reverse;
    this.visitor = visitor;
  }

  /**
   * Says that the walk has read so many rows for nothing. Returns true if that made it worthwhile
   * to scan the rest here, which is then done.
   */
  boolean takesOver(int wastedRows, Span rest) {
    wasted += wastedRows;
    if (wasted <= worthTrying) {
      return false;
    } else if (latest == 0) {
      latest = requireNonNull(Revisions.of(rows, StoredKeys.collection(rest.from()))).latest();
      worthTrying = latest - revision;
      return takesOver(0, rest);
    }
    // Each try may cost what the walk has wasted, so all that fail cost little more than the last.
    worthTrying = 4 * wasted;
    var undone = new Layer();
    memory = 0;
    RevisionWalk.Visitor undo = (at, key, existed, exists) -> undo(undone, key, existed);
    if (!RevisionWalk.run(rows, rest, revision, latest, wasted * BYTES_PER_ROW, undo)) {
      return false;
    }
    undone.over(rows).scan(rest, reverse, this::show);
    return true;
  }

  /** The first change of a key tells whether it existed. Its value is read only if it is shown. */
  private boolean undo(Layer undone, Bytes key, boolean existed) {
    if (undone.get(key) == null) {
      undone.add(new Update(key, existed ? Bytes.EMPTY : null, Gtid.ZERO, Stamp.NONE, null));
      memory += 128 + key.size();
    }
    return memory < MAX_MEMORY;
  }

  private boolean show(Row row) {
    return visitor.test(
        row.stamp().isNone() ? requireNonNull(Versions.upTo(rows, row.key(), revision)) : row);
  }
}
