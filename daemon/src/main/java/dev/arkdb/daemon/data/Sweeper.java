package dev.arkdb.daemon.data;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.Objects;

/**
 * Deletes what compaction has given up, a bounded amount in each entry (D7). Sweeping a revision
 * deletes the versions that it replaced, its marks of deletion, and its record.
 */
final class Sweeper {
  private static final int ROWS = 500;

  private Sweeper() {}

  static void step(Draft draft, Bytes collection) {
    Revisions revisions = requireNonNull(Revisions.of(draft, collection));
    while (revisions.hasLeftovers()
        && draft.mutations().size() < ROWS
        && draft.weight() < Limits.PAGE_BYTES / 4) {
      long revision = revisions.swept();
      List<Clearance> clearances = Clearance.between(draft, collection, revision, revision);
      if (!clearances.isEmpty()) {
        Bytes next = sweep(draft, clearances.get(0), revisions.sweptTo());
        revisions = revisions.sweptThrough(revision, next);
        break;
      }
      sweepRecord(draft, collection, revision);
      revisions = revisions.sweptThrough(revision + 1, Bytes.EMPTY);
    }
    revisions.store(draft, collection);
  }

  /** Returns where to go on, or empty when the clearance is done with. */
  private static Bytes sweep(Draft draft, Clearance clearance, Bytes from) {
    Span left = StoredKeys.versions(clearance.keys()).notBelow(from);
    RowPage page = new RowPage.Range(left, false, ROWS, Limits.PAGE_BYTES).read(draft);
    page.rows().stream()
        .filter(version -> version.stamp().revision() < clearance.revision())
        .forEach(version -> draft.delete(version.key()));
    if (page.next() == null) {
      draft.delete(clearance.rowKey());
    }
    return Objects.requireNonNullElse(page.next(), Bytes.EMPTY);
  }

  private static void sweepRecord(Draft draft, Bytes collection, long revision) {
    Row record = draft.get(StoredKeys.record(collection, revision));
    if (record == null) {
      return;
    }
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
