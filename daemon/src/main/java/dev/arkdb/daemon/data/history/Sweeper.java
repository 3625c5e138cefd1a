package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import dev.arkdb.daemon.log.Span;
import java.util.Objects;

/**
 * Deletes what compaction has given up, a bounded amount in each entry (D7). Sweeping a revision
 * deletes the versions that it replaced, its marks of deletion, and its record.
 */
final class Sweeper {
  private static final int ROWS = 500;

  private Sweeper() {}

  /** Sweeps revisions below {@code until}, which is at most the oldest. */
  static void step(Draft draft, Bytes collection, long until) {
    Revisions revisions = requireNonNull(Revisions.of(draft, collection));
    long revision = revisions.swept();
    RangeDeletion rangeDeletion = RangeDeletion.first(draft, collection, revision);
    if (rangeDeletion != null && rangeDeletion.revision() == revision) {
      Bytes next = sweep(draft, rangeDeletion, revisions.sweptTo());
      revisions.sweptThrough(revision, next).store(draft, collection);
      return;
    }
    long end = rangeDeletion == null ? until : Math.min(until, rangeDeletion.revision());
    Span left = StoredKeys.records(collection, revision, end - 1);
    RowPage records = new RowPage.Range(left, false, ROWS / 2, Limits.PAGE_BYTES / 4).read(draft);
    boolean whole = records.next() == null;
    for (Row record : records.rows()) {
      if (draft.mutations().size() >= ROWS || draft.weight() >= Limits.PAGE_BYTES / 4) {
        whole = false;
        break;
      }
      sweepRecord(draft, record);
      revision = StoredKeys.lastNumber(record.key()) + 1;
    }
    revisions.sweptThrough(whole ? end : revision, Bytes.EMPTY).store(draft, collection);
  }

  /** Returns where to go on, or empty when the range deletion is done with. */
  private static Bytes sweep(Draft draft, RangeDeletion rangeDeletion, Bytes from) {
    Span left = StoredKeys.versions(rangeDeletion.keys()).notBelow(from);
    RowPage page = new RowPage.Range(left, false, ROWS, Limits.PAGE_BYTES).read(draft);
    page.rows().stream()
        .filter(version -> version.stamp().revision() < rangeDeletion.revision())
        .forEach(version -> draft.delete(version.key()));
    if (page.next() == null) {
      draft.delete(rangeDeletion.rowKey());
    }
    return Objects.requireNonNullElse(page.next(), Bytes.EMPTY);
  }

  private static void sweepRecord(Draft draft, Row record) {
    long revision = StoredKeys.lastNumber(record.key());
    RevisionRecord.decode(record.value())
        .keys
        .forEach(
            (key, note) -> {
              if (note.previous() != 0) {
                draft.delete(StoredKeys.version(key, note.previous()));
              }
              if (note.deleted()) {
                draft.delete(StoredKeys.version(key, revision));
              }
            });
    draft.delete(record.key());
  }
}
