package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Part of what happened to some keys of a collection with history, by revision and then by key.
 *
 * @param nextKey where the next page begins within its revision, or empty for the beginning
 */
public record ChangePage(List<Happening> changes, long nextRevision, Bytes nextKey) {
  /** Revisions that changed other keys fill no page, so their number is bounded too. */
  private static final int MAX_REVISIONS = 5_000;

  /** A key after and before a revision. Each is null if the key did not exist. */
  public record Happening(
      long revision, Gtid version, Bytes key, @Nullable Row row, @Nullable Row previous) {
    long weight() {
      return 64L
          + key.size()
          + (row == null ? 0 : row.weight())
          + (previous == null ? 0 : previous.weight());
    }
  }

  /** The first revision can still be read, and is at most the one after the latest. */
  public static ChangePage read(
      Rows rows, Span keys, long first, Bytes firstKey, long latest, int maxItems) {
    Bytes collection = StoredKeys.collection(keys.from());
    long last = Math.min(latest, first + MAX_REVISIONS);
    var changes = new ArrayList<Happening>();
    long weight = 0;
    for (long revision = first; revision <= last; revision++) {
      Row record = rows.get(StoredKeys.record(collection, revision));
      if (record == null) {
        Invariant.check(revision == 1, "revisions have no gaps");
        continue;
      }
      Span wanted = revision == first ? keys.notBelow(firstKey) : keys;
      var changed = new TreeSet<>(wanted.of(RevisionRecord.decode(record.value()).keys).keySet());
      List<Clearance> clearances = Clearance.between(rows, collection, revision, revision);
      if (changed.isEmpty() && clearances.isEmpty()) {
        continue;
      }
      var before = new PastRows(rows, collection, revision - 1);
      for (Clearance clearance : clearances) {
        // More than fit, so that this page ends before any key that is left out here.
        int enough = 2 * maxItems + changed.size();
        var found = new ArrayList<Bytes>();
        before.scan(
            clearance.keys().within(wanted),
            false,
            row -> found.add(row.key()) && found.size() < enough);
        changed.addAll(found);
      }
      for (Bytes key : changed) {
        if (changes.size() >= maxItems || weight >= Limits.PAGE_BYTES) {
          boolean begun = changes.get(changes.size() - 1).revision() == revision;
          return new ChangePage(changes, revision, begun ? key : Bytes.EMPTY);
        }
        Row now = rows.get(StoredKeys.version(key, revision));
        Row row =
            now == null || now.stamp().writes() == 0
                ? null
                : new Row(key, now.value(), now.version(), now.stamp());
        Row previous = before.get(key);
        if (row != null || previous != null) {
          var change = new Happening(revision, record.version(), key, row, previous);
          changes.add(change);
          weight += change.weight();
        }
      }
    }
    return new ChangePage(changes, last + 1, Bytes.EMPTY);
  }
}
