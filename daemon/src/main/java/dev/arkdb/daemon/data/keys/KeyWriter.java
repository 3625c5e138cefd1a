package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.history.Gaps;
import dev.arkdb.daemon.data.history.HistoryWriter;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.leases.LeaseWriter;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Changes users' keys in a draft, and keeps their leases and their histories in step. */
final class KeyWriter {
  private final Draft draft;
  private final LeaseWriter leases;
  private final KnownSettings settings;
  private @Nullable TreeMap<Bytes, HistoryWriter> histories;

  KeyWriter(Draft draft, LeaseWriter leases, KnownSettings settings) {
    this.draft = draft;
    this.leases = leases;
    this.settings = settings;
  }

  /** Returns the revision, as the other changes do, or 0 if the collection has no history. */
  long put(Bytes key, Bytes value, long lease) {
    HistoryWriter history = historyOf(key);
    if (history == null && lease == 0) {
      draft.put(key, value);
      return 0;
    }
    Row old = draft.get(key);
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

  long delete(Row old) {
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
    history.clear(keys);
    return history.revision();
  }

  /** Ends a lease with all its keys (D1). */
  void revoke(Lease lease) {
    List<Bytes> tied = lease.tiedKeys(draft);
    leases.remove(lease, tied);
    for (Bytes key : tied) {
      Row row = lease.own(draft, key);
      if (row != null) {
        delete(row);
      }
    }
  }

  /** Makes the keys that a collection has the first revision of its new history. */
  void beginHistory(Bytes collection, List<Row> rows) {
    long first = Math.max(Gaps.of(draft, collection).end(), Gaps.of(draft, Bytes.EMPTY).end());
    new Revisions(first, first, first, Bytes.EMPTY).store(draft, collection);
    if (!rows.isEmpty()) {
      var history = new HistoryWriter(draft, collection, 0);
      rows.forEach(row -> history.put(row.key(), row.value(), row.stamp().lease(), null));
      history.finish();
    }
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
