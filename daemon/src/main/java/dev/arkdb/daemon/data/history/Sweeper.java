package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Deletes what compaction has given up, a bounded amount in each entry (D7). Sweeping a revision
 * deletes the versions that it replaced, its marks of deletion, and its record.
 */
final class Sweeper {
  private final Draft draft;
  private final Bytes collection;
  private final Revisions revisions;

  private Sweeper(Draft draft, Bytes collection) {
    this.draft = draft;
    this.collection = collection;
    revisions = requireNonNull(Revisions.of(draft, collection));
  }

  /** Sweeps revisions below {@code until}, which is at most the oldest. It may draft nothing. */
  static void step(Draft draft, Bytes collection, long until) {
    var sweeper = new Sweeper(draft, collection);
    // A deletion that is still pending would add rows to its revision after the sweep had passed.
    long end = Math.min(until, draft.implied().firstPending(collection));
    if (sweeper.revisions.sweeping() < end) {
      sweeper.sweepBelow(end).store(draft, collection);
    }
  }

  private Revisions sweepBelow(long end) {
    Span ahead = RangeDeletion.rowsOf(collection, revisions.sweeping(), end - 1);
    Row row = draft.first(ahead, false);
    RangeDeletion next = row == null ? null : RangeDeletion.decode(row);
    if (next == null || next.revision() > revisions.sweeping()) {
      return sweepRecords(next == null ? end : next.revision());
    }
    boolean mayDrop = revisions.sweptTo().size() == 0 && !draft.hasOldReaders();
    long readable = mayDrop ? dropCovered(ahead) : 0;
    return readable != 0 ? revisions.unreadableBefore(readable) : sweep(next);
  }

  /**
   * Drops the range deletions that later ones cover. Sweeping each would walk all later versions of
   * the range again, which is quadratic.
   *
   * @return the first revision that reads right without them, or 0 if it dropped none
   */
  private long dropCovered(Span ahead) {
    List<RangeDeletion> deletions = page(ahead).rows().stream().map(RangeDeletion::decode).toList();
    var last = new LastDeletions();
    deletions.forEach(last::add);
    Set<RangeDeletion> needed = last.uncovered();
    deletions.stream()
        .filter(deletion -> !needed.contains(deletion))
        .forEach(deletion -> draft.delete(deletion.rowKey()));
    return needed.size() == deletions.size() ? 0 : deletions.get(deletions.size() - 1).revision();
  }

  private Revisions sweep(RangeDeletion deletion) {
    Span left = StoredKeys.versions(deletion.keys()).notBelow(revisions.sweptTo());
    RowPage page = page(left, Limits.PAGE_BYTES);
    page.rows().stream()
        .filter(version -> version.stamp().revision() < deletion.revision())
        .forEach(version -> draft.delete(version.key()));
    if (page.next() == null) {
      draft.delete(deletion.rowKey());
    }
    return revisions.sweepingAt(deletion.revision(), requireNonNullElse(page.next(), Bytes.EMPTY));
  }

  private Revisions sweepRecords(long end) {
    RowPage records = page(StoredKeys.records(collection, revisions.sweeping(), end - 1));
    long reached = revisions.sweeping();
    for (Row row : records.rows()) {
      if (draft.mutations().size() >= draft.sizes.choreRows()
          || draft.weight() >= Limits.CHORE_BYTES) {
        return revisions.sweepingAt(reached, Bytes.EMPTY);
      }
      long revision = StoredKeys.lastNumber(row.key());
      RevisionRecord record = RevisionRecord.decode(row.value());
      Bytes rest = record.partial ? sweepSettled(revision) : null;
      if (rest != null) {
        return revisions.sweepingAt(revision, rest);
      }
      record.keys.forEach(
          (key, note) -> sweepKey(key, note.previous(), note.deleted() ? revision : 0));
      draft.delete(row.key());
      reached = revision + 1;
    }
    return revisions.sweepingAt(records.next() == null ? end : reached, Bytes.EMPTY);
  }

  /** Sweeps keys that a pending deletion added to a revision. Returns where to go on, or null. */
  private @Nullable Bytes sweepSettled(long revision) {
    Span left = StoredKeys.settledKeys(collection, revision, Span.ALL);
    RowPage page = page(left.notBelow(revisions.sweptTo()));
    for (Row row : page.rows()) {
      sweepKey(StoredKeys.keyOfSettled(row.key()), row.value().numberAt(0), revision);
      draft.delete(row.key());
    }
    return page.next();
  }

  /** Deletes the versions of the key at those two revisions that are not 0. */
  private void sweepKey(Bytes key, long replaced, long deleted) {
    if (replaced != 0) {
      draft.delete(StoredKeys.version(key, replaced));
    }
    if (deleted != 0) {
      draft.delete(StoredKeys.version(key, deleted));
    }
  }

  private RowPage page(Span span) {
    return page(span, Limits.CHORE_BYTES / 2);
  }

  private RowPage page(Span span, int bytes) {
    return new RowPage.Range(span, false, draft.sizes.choreRows(), bytes).read(draft);
  }
}
