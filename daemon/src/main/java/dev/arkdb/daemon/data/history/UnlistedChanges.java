package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.LogicalRows;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The changes of a revision whose record does not list them all. It has a large range delete or a
 * pending deletion, or is the base of its history.
 */
final class UnlistedChanges {
  private final LogicalRows rows;
  private final Bytes collection;
  private final long revision;
  private final PastRows before;

  /** The keys that the history began with, if this is its base. */
  private final @Nullable PastRows base;

  UnlistedChanges(Rows rows, Bytes collection, long revision) {
    this.rows = LogicalRows.of(rows);
    this.collection = collection;
    this.revision = revision;
    before = new PastRows(rows, collection, revision - 1);
    boolean isBase = this.rows.implied().base(collection) == revision;
    base = isBase ? new PastRows(rows, collection, revision) : null;
  }

  @Nullable Row before(Bytes key) {
    return base != null ? null : before.get(key);
  }

  @Nullable Row after(Bytes key) {
    return base != null ? base.get(key) : Versions.at(rows, key, revision);
  }

  /** The first keys that it changed, in order: all, or more than a page of so many can take. */
  List<Bytes> keys(RevisionRecord record, List<RangeDeletion> cleared, Span wanted, int maxItems) {
    var first = new FirstKeys(wanted, maxItems + 1 + record.keys.size());
    record.keysIn(wanted).forEach(first::add);
    if (base != null) {
      base.scan(wanted, false, first.ofRows());
    }
    for (RangeDeletion deletion : cleared) {
      before.scan(deletion.keys().within(first.wanted), false, first.ofRows());
    }
    rows.scan(
        StoredKeys.settledKeys(collection, revision, first.wanted),
        false,
        row -> first.add(StoredKeys.keyOfSettled(row.key())));
    for (PendingDeletion deletion : rows.implied().deletions()) {
      if (deletion.revisionIn(collection) == revision) {
        Predicate<Row> add = first.ofRows();
        deletion.scanHidden(
            rows.stored(),
            first.wanted,
            // An older deletion may have taken the row already.
            row -> !deletion.equals(rows.implied().hiding(row)) || add.test(row));
      }
    }
    return List.copyOf(first.keys);
  }

  /** Keeps the lowest keys that it is given. */
  private static final class FirstKeys {
    final TreeSet<Bytes> keys = new TreeSet<>();
    Span wanted;
    private final int enough;
    private long scanned;

    FirstKeys(Span wanted, int enough) {
      this.wanted = wanted;
      this.enough = enough;
    }

    /** For one scan. It also stops once the values fill two pages, or it could read gigabytes. */
    Predicate<Row> ofRows() {
      scanned = 0;
      return row -> {
        scanned += row.weight();
        return add(row.key()) && scanned < 2 * Limits.PAGE_BYTES;
      };
    }

    /** Returns false if this key is too high, so that a scan can stop. */
    boolean add(Bytes key) {
      if (wanted.contains(key) && keys.add(key) && keys.size() > enough) {
        wanted = wanted.below(requireNonNull(keys.pollLast()));
      }
      return wanted.contains(key);
    }
  }
}
