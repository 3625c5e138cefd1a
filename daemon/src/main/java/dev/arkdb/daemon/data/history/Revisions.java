package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How far the history of a collection reaches.
 *
 * @param oldest the first revision that can be read
 * @param swept the first revision that still reads as it was, though it may be compacted
 * @param sweeping the first revision whose leftovers compaction has yet to delete
 * @param sweptTo within that revision, the next row to look at, or empty
 */
public record Revisions(long latest, long oldest, long swept, long sweeping, Bytes sweptTo) {
  /** As in etcd, an empty collection is at revision 1, so the first change is 2. */
  static final Revisions FIRST = beginningAt(1);

  /** The rows of all collections with history. */
  public static final Span ROWS = Span.prefixed(StoredKeys.REVISIONS);

  public static Revisions beginningAt(long first) {
    return new Revisions(first, first, first, first, Bytes.EMPTY);
  }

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
    // No row's key begins with a zero byte.
    boolean ahead = value.size() > 24 && value.array()[24] == 0;
    return new Revisions(
        value.numberAt(0),
        value.numberAt(8),
        value.numberAt(ahead ? 25 : 16),
        value.numberAt(16),
        StoredKeys.rest(value, ahead ? 33 : 24));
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
        StoredKeys.rangeDeletions(collection),
        StoredKeys.settledKeys(collection));
  }

  /** What to freeze for {@link #of}. */
  public static Span spanOf(Bytes collection) {
    return Span.of(StoredKeys.revisions(collection));
  }

  public void store(Draft draft, Bytes collection) {
    draft.put(StoredKeys.revisions(collection), encode());
  }

  private Bytes encode() {
    Bytes head = Bytes.numbers(latest, oldest, sweeping);
    return (swept == sweeping ? head : head.successor().plus(Bytes.numbers(swept))).plus(sweptTo);
  }

  /** Whoever remembers an earlier revision is told that it was compacted, and so reads afresh. */
  public Revisions raisedTo(long revision) {
    long raised = Math.max(latest, revision);
    return new Revisions(raised, raised, swept, sweeping, sweptTo);
  }

  public Revisions withLatest(long revision) {
    return new Revisions(revision, oldest, swept, sweeping, sweptTo);
  }

  public Revisions compactedTo(long revision) {
    return new Revisions(latest, Math.max(oldest, revision), swept, sweeping, sweptTo);
  }

  public Revisions keeping(long revisions, Rows rows, Bytes collection) {
    if (revisions == 0 || latest - oldest < revisions) {
      return this;
    }
    // Most writes leave one revision too many. That cannot be a gap, so their row is not read.
    Gaps gaps = latest - oldest == revisions ? Gaps.NONE : Gaps.of(rows, collection);
    return compactedTo(gaps.after(oldest, Math.max(0, gaps.count(oldest, latest + 1) - revisions)));
  }

  Revisions sweepingAt(long revision, Bytes row) {
    return new Revisions(latest, oldest, Math.max(swept, revision), revision, row);
  }

  Revisions unreadableBefore(long revision) {
    return new Revisions(latest, oldest, Math.max(swept, revision), sweeping, sweptTo);
  }

  /** The oldest revision keeps its record, so that its changes can still be read. */
  boolean hasLeftovers() {
    return sweeping < oldest;
  }
}
