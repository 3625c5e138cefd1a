package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import org.jspecify.annotations.Nullable;

/**
 * Adds one write to the history of one collection, as its next revision (D5). A version is a row of
 * its own that never changes, so an entry is still harmless to apply twice.
 */
public final class HistoryWriter {
  private final Draft draft;
  private final Bytes collection;
  private final long keptRevisions;
  private final long revision;
  private final RevisionRecord record = new RevisionRecord();
  private int rangeDeletions;

  public HistoryWriter(Draft draft, Bytes collection, long keptRevisions) {
    this.draft = draft;
    this.collection = collection;
    this.keptRevisions = keptRevisions;
    revision = stored().latest() + 1;
  }

  private Revisions stored() {
    return requireNonNull(Revisions.of(draft, collection));
  }

  public long revision() {
    return revision;
  }

  public void put(Bytes key, Bytes value, long lease, @Nullable Row old) {
    boolean fresh = old == null || old.stamp().writes() == 0;
    Stamp was = old == null ? Stamp.NONE : old.stamp();
    var stamp = new Stamp(lease, fresh ? revision : was.created(), revision, was.writes() + 1);
    draft.put(key, value, stamp);
    draft.put(StoredKeys.version(key, revision), value, stamp);
    record.note(key, old, false);
  }

  public void delete(Row old) {
    draft.delete(old.key());
    markDeleted(old.key(), old);
  }

  private void markDeleted(Bytes key, @Nullable Row old) {
    Versions.markDeleted(draft, key, revision);
    record.note(key, old, true);
  }

  public void clear(Span keys) {
    draft.clear(keys);
    RangeDeletion.store(draft, collection, revision, rangeDeletions++, keys);
    // It ends only older versions, or it would end the puts that follow it in this write too.
    record.keysIn(keys).forEach(key -> markDeleted(key, null));
  }

  /** Says that the revision also changes keys by {@link ImpliedChanges}, and returns it. */
  public long implyChanges() {
    record.partial = true;
    return revision;
  }

  public void finish() {
    draft.put(StoredKeys.record(collection, revision), record.encode());
    stored()
        .withLatest(revision)
        .keeping(keptRevisions, draft, collection)
        .store(draft, collection);
  }
}
