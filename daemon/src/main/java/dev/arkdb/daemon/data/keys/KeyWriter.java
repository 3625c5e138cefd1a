package dev.arkdb.daemon.data.keys;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.history.HistoryWriter;
import dev.arkdb.daemon.data.history.Versions;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.leases.LeaseWriter;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.Postponed;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Changes users' keys in a draft, and keeps their leases and their histories in step. */
final class KeyWriter {
  private final Draft draft;
  private final LeaseWriter leases;
  private final KnownSettings settings;
  private @Nullable TreeMap<Bytes, HistoryWriter> histories;

  /**
   * The keys that it has changed though they are hidden or unsaved. Such a draft cannot be logged.
   */
  private final List<Bytes> unsettled = new ArrayList<>(0);

  KeyWriter(Draft draft, LeaseWriter leases, KnownSettings settings) {
    this.draft = draft;
    this.leases = leases;
    this.settings = settings;
  }

  /** Returns the revision, as the other changes do, or 0 if the collection has no history. */
  long put(Bytes key, Bytes value, long lease) {
    HistoryWriter history = historyOf(key);
    if (history == null && lease == 0 && draft.implied().deletions().isEmpty()) {
      draft.put(key, value);
      return 0;
    }
    Row old = replaced(key);
    if (old != null && old.stamp().lease() != lease) {
      leases.untie(old);
    }
    if (lease != 0) {
      leases.tie(lease, key, value.size());
    }
    if (history == null) {
      draft.put(key, value, new Stamp(lease, 0, 0, 0));
      return 0;
    }
    history.put(key, value, lease, old);
    return history.revision();
  }

  /** Leaves the rows that a key has once its history is compacted: itself, and one version. */
  void copy(Bytes key, @Nullable Bytes value, Stamp stamp) {
    Row old = replaced(key);
    if (old != null) {
      leases.untie(old);
      draft.delete(StoredKeys.version(key, old.stamp().revision()));
    }
    if (value == null) {
      draft.delete(key);
      return;
    } else if (stamp.lease() != 0) {
      leases.tie(stamp.lease(), key, value.size());
    }
    draft.put(key, value, stamp);
    draft.put(StoredKeys.version(key, stamp.revision()), value, stamp);
  }

  /** The row that a put replaces, as users see it. */
  private @Nullable Row replaced(Bytes key) {
    Row stored = draft.stored().get(key);
    if (stored == null) {
      return null;
    }
    Row row = draft.implied().stamped(stored);
    PendingDeletion deletion = draft.implied().hiding(stored);
    if (deletion == null) {
      requireSaved(row);
      return row;
    } else if (deletion.version().equals(draft.gtid)) {
      delete(row);
    } else {
      unsettled.add(key);
    }
    return null;
  }

  private void requireSaved(Row row) {
    if (Versions.isUnsaved(draft, row)) {
      unsettled.add(row.key());
    }
  }

  long delete(Row old) {
    requireSaved(old);
    leases.untie(old);
    HistoryWriter history = historyOf(old.key());
    if (history == null) {
      draft.delete(old.key());
      return 0;
    }
    history.delete(old);
    return history.revision();
  }

  long clear(Span keys) {
    HistoryWriter history = historyOf(keys.from());
    if (history == null) {
      draft.clear(keys);
      return 0;
    }
    Bytes collection = StoredKeys.collection(keys.from());
    ImpliedChanges implied = draft.implied();
    if (implied.base(collection) == 0 && implied.firstPending(collection) == Long.MAX_VALUE) {
      history.clear(keys);
    } else {
      // The range may hold rows that the history has not heard of yet.
      var revisions = new TreeMap<>(Map.of(collection, history.implyChanges()));
      hide(new PendingDeletion(draft.gtid, 0, keys, revisions));
    }
    return history.revision();
  }

  /** Ends a lease with all its keys (D1). */
  void revoke(Lease lease) {
    // The ties of an earlier lease with this id lie among its own, and may be many.
    boolean reused =
        draft.implied().deletions().stream().anyMatch(each -> each.lease() == lease.id());
    if (lease.isLarge(draft.sizes) || (reused && lease.keys() > 0)) {
      revokeLarge(lease);
      return;
    }
    List<Bytes> tied = lease.tiedKeys(draft);
    leases.remove(lease, tied);
    for (Bytes key : tied) {
      Row row = lease.own(draft, key);
      if (row != null) {
        delete(row);
      }
    }
  }

  private void revokeLarge(Lease lease) {
    var revisions = new TreeMap<Bytes, Long>();
    for (Bytes collection : settings.collections()) {
      Span ties = StoredKeys.ties(lease.id(), StoredKeys.keysOf(collection));
      if (draft.stored().first(ties, false) == null) {
        continue;
      }
      boolean revised =
          settings.ofKey(collection).history()
              && (revisionMade(collection) != 0 || ownsAny(lease, ties));
      revisions.put(collection, revised ? requireNonNull(historyOf(collection)).implyChanges() : 0);
    }
    leases.remove(lease, List.of());
    hide(
        new PendingDeletion(
            draft.gtid, lease.id(), StoredKeys.ties(lease.id(), Span.ALL), revisions));
  }

  /**
   * A collection gets a revision only if it loses a key (D5), and a tie may have outlived its key.
   */
  private boolean ownsAny(Lease lease, Span ties) {
    Predicate<Bytes> owned = tie -> lease.own(draft, StoredKeys.keyOfTie(tie)) != null;
    int most = draft.sizes.choreRows();
    var seen = new ArrayList<Bytes>();
    draft
        .stored()
        .scan(
            ties,
            false,
            tie -> seen.add(tie.key()) && seen.size() <= most && !owned.test(tie.key()));
    if (seen.size() > most) {
      throw Postponed.untilSettled(seen.subList(0, most));
    }
    return owned.test(seen.get(seen.size() - 1));
  }

  /** A pending deletion hides only older rows, so those of this write are deleted one by one. */
  private void hide(PendingDeletion deletion) {
    for (Write.Mutation mutation : List.copyOf(draft.mutations())) {
      Row written = mutation.at(draft.gtid).row();
      Row row = written != null && deletion.covers(written) ? draft.get(written.key()) : null;
      if (row != null && deletion.covers(row)) {
        if (StoredKeys.isUsers(row.key())) {
          delete(row);
        } else {
          draft.delete(row.key());
        }
      }
    }
    draft.hide(deletion);
  }

  /** The revision that the changes so far give the collection, or 0. */
  long revisionMade(Bytes collection) {
    HistoryWriter history = histories == null ? null : histories.get(collection);
    return history == null ? 0 : history.revision();
  }

  /** Call it once, after the last change. */
  void finish() {
    if (histories != null) {
      histories.values().forEach(HistoryWriter::finish);
    }
    draft.storeImplied();
  }

  /** Settling goes into entries of its own, since the old values may not fit beside the new. */
  void requireSettled() {
    if (!unsettled.isEmpty()) {
      throw Postponed.untilSettled(unsettled);
    }
  }

  private @Nullable HistoryWriter historyOf(Bytes key) {
    CollectionSettings own = settings.ofKey(key);
    if (!own.history()) {
      return null;
    }
    histories = histories == null ? new TreeMap<>() : histories;
    return histories.computeIfAbsent(
        StoredKeys.collection(key), name -> new HistoryWriter(draft, name, own.keptRevisions()));
  }
}
