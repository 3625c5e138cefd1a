package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.history.Gaps;
import dev.arkdb.daemon.data.history.HistoryWriter;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.Postponed;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import java.util.Objects;

/** The actions on a collection as a whole. */
final class CollectionChanges {
  private CollectionChanges() {}

  /** It is the only operation of its write, since the others would go by the old settings. */
  static void configure(
      Draft draft, KnownSettings known, Bytes collection, Command.Configure change) {
    CollectionSettings old = CollectionSettings.of(draft.get(StoredKeys.settings(collection)));
    CollectionSettings next = old.changedBy(change);
    Rejected.unless(
        next.history() || Objects.requireNonNullElse(change.keptRevisions(), 0L) == 0,
        Write.Reason.NO_HISTORY);
    if (next.equals(old)) {
      return;
    }
    Rejected.unless(
        !old.equals(CollectionSettings.NONE) || known.size() < Limits.SETTINGS,
        Write.Reason.TOO_MANY_SETTINGS);
    if (next.history() && !old.history()) {
      begin(draft, collection);
    } else if (old.history() && !next.history()) {
      end(draft, collection);
    }
    Revisions revisions = Revisions.of(draft, collection);
    if (revisions != null) {
      revisions.keeping(next.keptRevisions(), draft, collection).store(draft, collection);
    }
    if (next.equals(CollectionSettings.NONE)) {
      draft.delete(StoredKeys.settings(collection));
    } else {
      draft.put(StoredKeys.settings(collection), next.encode());
    }
  }

  /** The keys that are there count as its first change, and are not rewritten (D10). */
  private static void begin(Draft draft, Bytes collection) {
    long first = Math.max(Gaps.of(draft, collection).end(), Gaps.of(draft, Bytes.EMPTY).end());
    Revisions.beginningAt(first).store(draft, collection);
    if (draft.first(StoredKeys.keysOf(collection), false) == null) {
      return;
    } else if (draft.hasOldReaders()) {
      throw Postponed.untilUpgraded(
          "Until the set is upgraded, history begins only in an empty collection.");
    }
    var history = new HistoryWriter(draft, collection, 0);
    draft.imply(draft.implied().withBase(collection, history.implyChanges()));
    history.finish();
  }

  /** Keys would go on showing revisions that mean nothing, so there must be none. */
  private static void end(Draft draft, Bytes collection) {
    Span keys = StoredKeys.keysOf(collection);
    Rejected.unless(draft.first(keys, false) == null, Write.Reason.NOT_EMPTY);
    draft.clear(StoredKeys.versions(keys));
    draft.clear(StoredKeys.records(collection));
    draft.clear(StoredKeys.rangeDeletions(collection));
    draft.clear(StoredKeys.settledKeys(collection));
    draft.imply(draft.implied().withoutHistory(collection));
    // A history that begins again must not give these revisions to other changes (R6).
    Gaps.NONE.storeWith(
        draft, collection, 0, 0, Revisions.requireReadable(draft, collection, 0).latest() + 1);
    draft.delete(StoredKeys.revisions(collection));
  }

  static void compact(Draft draft, Bytes collection, long revision) {
    Revisions revisions = Revisions.requireReadable(draft, collection, revision);
    if (revision <= revisions.oldest()) {
      throw Revisions.pastBound(Write.Reason.ALREADY_COMPACTED, collection, revisions.oldest());
    }
    revisions.compactedTo(revision).store(draft, collection);
  }

  /**
   * Copies make no revision, so whoever has read the collection must read it afresh. The history
   * therefore begins anew, past the revision that a watcher waits for, here or in the other store.
   */
  static void mirror(Draft draft, Bytes collection, long revision) {
    long latest = Revisions.requireReadable(draft, collection, 0).latest();
    Rejected.unless(
        draft.first(StoredKeys.records(collection), false) == null
            && draft.implied().base(collection) == 0,
        Write.Reason.CONDITION_FAILED);
    if (revision != 0) {
      Revisions.beginningAt(Math.max(latest + 2, revision + 1)).store(draft, collection);
    }
  }

  static void raise(Draft draft, Bytes collection, long revision) {
    Revisions revisions = Revisions.requireReadable(draft, collection, 0);
    if (revision > revisions.latest()) {
      revisions.raisedTo(revision).store(draft, collection);
    }
  }
}
