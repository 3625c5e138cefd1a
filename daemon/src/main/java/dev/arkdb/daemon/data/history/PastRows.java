package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.LogicalRows;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The keys of a collection with history, as a revision left them (D6). */
public final class PastRows implements Rows {
  /** After so many versions of one key, a scan seeks past the rest. */
  private static final int MANY_VERSIONS = 16;

  private final LogicalRows rows;
  private final ImpliedChanges implied;
  private final Bytes collection;
  private final long revision;

  /** The range deletions up to the revision: those that a scan has read, and the rest. */
  private final LastDeletions deletions = new LastDeletions();

  private final RowCursor unreadDeletions;
  private boolean deletionsRead;

  /**
   * It needs hidden rows, so rows that can scan must be as a {@link View} froze them, with nothing
   * wrapped around them. The revision is at least the one before the collection's oldest.
   */
  public PastRows(Rows rows, Bytes collection, long revision) {
    this.rows = LogicalRows.of(rows);
    this.collection = collection;
    this.revision = revision;
    implied = this.rows.implied();
    unreadDeletions = new RowCursor(rows, RangeDeletion.rowsOf(collection, 0, revision), false);
  }

  @Override
  public @Nullable Row get(Bytes key) {
    Row stored = rows.stored().get(key);
    if (stored != null && isOldEnough(stored)) {
      return unlessHidden(stored);
    }
    Row version = Versions.upTo(rows, key, revision);
    // A key that has existed from then until now needs no search of the range deletions.
    boolean lasted =
        version != null && stored != null && stored.stamp().created() == version.stamp().created();
    return lasted ? version : unlessDeleted(version);
  }

  private boolean isOldEnough(Row stored) {
    return implied.stamped(stored).stamp().revision() <= revision;
  }

  private @Nullable Row unlessHidden(Row stored) {
    PendingDeletion deletion = implied.hiding(stored);
    return deletion == null || deletion.revisionIn(collection) > revision
        ? implied.stamped(stored)
        : null;
  }

  private @Nullable Row unlessDeleted(@Nullable Row version) {
    if (version == null) {
      return null;
    }
    for (PendingDeletion deletion : implied.deletions()) {
      long at = deletion.revisionIn(collection);
      if (at != 0 && at <= revision && deletion.hides(version)) {
        return null;
      }
    }
    return isInDeletedRange(version.key(), version.stamp().revision()) ? null : version;
  }

  private boolean isInDeletedRange(Bytes key, long written) {
    if (deletionsRead) {
      return deletions.of(key).filter(deletion -> deletion.revision() > written).isPresent();
    }
    var later = new RowCursor(rows, RangeDeletion.rowsOf(collection, written + 1, revision), false);
    while (later.peek() != null) {
      if (RangeDeletion.decode(later.take()).keys().contains(key)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    if (span.isEmpty()) {
      return;
    }
    var rewind = new Rewind(rows, revision, reverse, visitor);
    while (unreadDeletions.peek() != null) {
      deletions.add(RangeDeletion.decode(unreadDeletions.take()));
      if (rewind.takesOver(1, span)) {
        return;
      }
    }
    deletionsRead = true;
    var versions = new RowCursor(rows, StoredKeys.versions(span), reverse);
    // Keys from before the history have no versions until they change.
    Span unsaved = implied.base(collection) == 0 ? span.below(Bytes.EMPTY) : span;
    var present = new RowCursor(rows.stored(), unsaved, reverse);
    for (Bytes key; (key = nextKey(versions.peek(), present.peek(), reverse)) != null; ) {
      Row stored = present.peek();
      stored = stored != null && stored.key().equals(key) ? present.take() : null;
      Span own = new Span(StoredKeys.version(key, 0), StoredKeys.version(key, Long.MAX_VALUE));
      Row best = null;
      int passed = 0;
      for (; passed < MANY_VERSIONS && isAt(versions, own); passed++) {
        Row version = versions.take();
        best =
            version.stamp().revision() <= revision && (best == null || !reverse) ? version : best;
      }
      Row row;
      if (passed == MANY_VERSIONS) {
        versions.skip(own);
        row = get(key);
      } else {
        row =
            stored != null && isOldEnough(stored)
                ? unlessHidden(stored)
                : unlessDeleted(Versions.decode(key, best));
      }
      if (row != null && !visitor.test(row)) {
        return;
      }
      if (rewind.takesOver(
          row == null ? passed : Math.max(0, passed - 1), span.past(key, reverse))) {
        return;
      }
    }
  }

  private static boolean isAt(RowCursor cursor, Span span) {
    Row next = cursor.peek();
    return next != null && span.contains(next.key());
  }

  private static @Nullable Bytes nextKey(
      @Nullable Row version, @Nullable Row stored, boolean reverse) {
    if (version == null) {
      return stored == null ? null : stored.key();
    }
    Bytes key = StoredKeys.keyOfVersion(version.key());
    return stored == null || (key.compareTo(stored.key()) < 0) != reverse ? key : stored.key();
  }
}
