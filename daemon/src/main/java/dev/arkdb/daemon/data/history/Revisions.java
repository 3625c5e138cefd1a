package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How far the history of a collection reaches.
 *
 * @param oldest the first revision that can be read
 * @param swept the first revision whose leftovers compaction has yet to delete
 * @param sweptTo within that revision, the next row of a version to look at, or empty
 */
public record Revisions(long latest, long oldest, long swept, Bytes sweptTo) {
  /** As in etcd, an empty collection is at revision 1, so the first change is 2. */
  static final Revisions FIRST = new Revisions(1, 1, 1, Bytes.EMPTY);

  /** The rows of all collections with history. */
  public static final Span ROWS = Span.prefixed(StoredKeys.REVISIONS);

  /** Null if the collection has no history. */
  public static @Nullable Revisions of(Rows rows, Bytes collection) {
    Row row = rows.get(StoredKeys.revisions(collection));
    return row == null ? null : decode(row.value());
  }

  /** Rejects the write unless there is a history, and this revision in it if that is not 0. */
  public static Revisions requireReadable(Rows rows, Bytes collection, long revision) {
    Revisions revisions = of(rows, collection);
    if (revisions == null) {
      throw new Rejected(Write.Reason.NO_HISTORY);
    } else if (revision > revisions.latest) {
      throw pastBound(Write.Reason.FUTURE_REVISION, collection, revisions.latest);
    } else if (revision != 0 && revision < revisions.oldest) {
      throw pastBound(Write.Reason.ALREADY_COMPACTED, collection, revisions.oldest);
    }
    boolean past = revision != 0 && revision < revisions.latest;
    long landing = past ? Gaps.of(rows, collection).landing(revision) : revision;
    if (landing != revision) {
      throw pastBound(Write.Reason.ALREADY_COMPACTED, collection, landing);
    }
    return revisions;
  }

  public static Rejected pastBound(Write.Reason reason, Bytes collection, long bound) {
    return new Rejected(
        reason, new Row(collection, Bytes.EMPTY, Gtid.ZERO, new Stamp(0, 0, bound, 0)));
  }

  public static Revisions decode(Bytes value) {
    return new Revisions(
        value.numberAt(0), value.numberAt(8), value.numberAt(16), StoredKeys.rest(value, 24));
  }

  /**
   * What to freeze so as to read these keys of one collection at any revision, or their changes.
   */
  public static List<Span> spansOf(Span keys) {
    Bytes collection = StoredKeys.collection(keys.from());
    return List.of(
        keys,
        spanOf(collection),
        Span.of(StoredKeys.gaps(collection)),
        StoredKeys.versions(keys),
        StoredKeys.records(collection),
        StoredKeys.rangeDeletions(collection));
  }

  /** What to freeze for {@link #of}. */
  public static Span spanOf(Bytes collection) {
    return Span.of(StoredKeys.revisions(collection));
  }

  public void store(Draft draft, Bytes collection) {
    draft.put(StoredKeys.revisions(collection), encode());
  }

  private Bytes encode() {
    return Bytes.numbers(latest, oldest, swept).plus(sweptTo);
  }

  /** Whoever remembers an earlier revision is told that it was compacted, and so reads afresh. */
  public Revisions raisedTo(long revision) {
    long raised = Math.max(latest, revision);
    return new Revisions(raised, raised, swept, sweptTo);
  }

  Revisions next() {
    return new Revisions(latest + 1, oldest, swept, sweptTo);
  }

  public Revisions compactedTo(long revision) {
    return new Revisions(latest, Math.max(oldest, revision), swept, sweptTo);
  }

  public Revisions keeping(long revisions, Rows rows, Bytes collection) {
    if (revisions == 0 || latest - oldest < revisions) {
      return this;
    }
    // With one revision too many, as after most writes, there is no room for a gap.
    Gaps gaps = latest - oldest == revisions ? Gaps.NONE : Gaps.of(rows, collection);
    return compactedTo(gaps.after(oldest, Math.max(0, gaps.count(oldest, latest + 1) - revisions)));
  }

  Revisions sweptThrough(long revision, Bytes key) {
    return new Revisions(latest, oldest, revision, key);
  }

  /** The oldest revision keeps its record, so that its changes can still be read. */
  boolean hasLeftovers() {
    return swept < oldest;
  }
}
