package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * A deletion of more rows than one entry can list. They are hidden at once, and each stays stored
 * until it is settled: deleted by a later entry, which also tells the history (D9).
 *
 * @param version the entry that made it. Only older rows are deleted.
 * @param lease the lease whose keys it deletes, or 0
 * @param span the keys that it deletes, or the rows that tie keys to the lease
 * @param revisions its revision in each collection with settings that it touches, or 0 in one
 *     without history
 */
public record PendingDeletion(
    Gtid version, long lease, Span span, SortedMap<Bytes, Long> revisions) {
  /** Whether it would hide this row, if that were old enough. */
  public boolean covers(Row row) {
    return span.contains(row.key())
        || (lease != 0 && row.stamp().lease() == lease && StoredKeys.isUsers(row.key()));
  }

  public boolean hides(Row row) {
    return row.version().isBefore(version) && covers(row);
  }

  /** It is 0 if the collection's history knows nothing of the hidden rows. */
  public long revisionIn(Bytes collection) {
    return revisions.getOrDefault(collection, 0L);
  }

  /** Shows in order the stored rows among these keys that it hides, for as long as told true. */
  public void scanHidden(Rows stored, Span keys, Predicate<Row> visitor) {
    stored.scan(
        lease == 0 ? span.within(keys) : StoredKeys.ties(lease, keys),
        false,
        found -> {
          Row row = lease == 0 ? found : stored.get(StoredKeys.keyOfTie(found.key()));
          return row == null || !hides(row) || visitor.test(row);
        });
  }

  /** False if it hides none of these keys. It reads one row at most. */
  boolean mayHide(Rows stored, Span keys) {
    return lease == 0
        ? !span.within(keys).isEmpty()
        : stored.first(StoredKeys.ties(lease, keys), false) != null;
  }

  PendingDeletion without(Bytes collection) {
    var others = new TreeMap<>(revisions);
    others.remove(collection);
    return new PendingDeletion(version, lease, span, others);
  }
}
