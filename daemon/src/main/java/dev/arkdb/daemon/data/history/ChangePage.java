package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Part of what happened to some keys of a collection with history, by revision. Within one, the
 * keys are in the order of its operations, or sorted if it has a large range delete.
 *
 * @param nextKey where the next page begins within its revision, or empty for the beginning
 */
public record ChangePage(List<KeyEvent> changes, long nextRevision, Bytes nextKey) {
  /** Revisions that changed other keys fill no page, so their number is bounded too. */
  private static final int MAX_REVISIONS = 5_000;

  /** A key after and before a revision. Each is null if the key did not exist. */
  public record KeyEvent(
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
    // A raised revision leaves a gap, so the records are scanned and not counted off.
    Span left = StoredKeys.records(collection, first, latest);
    RowPage records = new RowPage.Range(left, false, MAX_REVISIONS, Limits.PAGE_BYTES).read(rows);
    long last =
        records.next() == null
            ? latest
            : StoredKeys.lastNumber(records.rows().get(records.rows().size() - 1).key());
    Map<Long, List<RangeDeletion>> rangeDeletions =
        RangeDeletion.between(rows, collection, first, last).stream()
            .collect(Collectors.groupingBy(RangeDeletion::revision));
    var page = new Filler(maxItems);
    for (Row row : records.rows()) {
      long revision = StoredKeys.lastNumber(row.key());
      var record = RevisionRecord.decode(row.value());
      Bytes from = revision == first ? firstKey : Bytes.EMPTY;
      List<RangeDeletion> cleared = rangeDeletions.get(revision);
      Rows before = cleared == null ? null : new PastRows(rows, collection, revision - 1);
      List<Bytes> changed =
          cleared == null || before == null
              ? startingAt(record.keysIn(keys), from)
              : sorted(record, cleared, before, keys.notBelow(from), maxItems);
      for (Bytes key : changed) {
        Row previous =
            before != null
                ? before.get(key)
                : version(rows, key, requireNonNull(record.keys.get(key)).previous());
        var change =
            new KeyEvent(revision, row.version(), key, version(rows, key, revision), previous);
        if (!page.add(change)) {
          boolean begun = page.changes.get(page.changes.size() - 1).revision() == revision;
          return new ChangePage(page.changes, revision, begun ? key : Bytes.EMPTY);
        }
      }
    }
    return new ChangePage(page.changes, last + 1, Bytes.EMPTY);
  }

  private static List<Bytes> startingAt(List<Bytes> keys, Bytes first) {
    return keys.subList(Math.max(0, keys.indexOf(first)), keys.size());
  }

  private static List<Bytes> sorted(
      RevisionRecord record,
      List<RangeDeletion> rangeDeletions,
      Rows before,
      Span wanted,
      int maxItems) {
    var changed = new TreeSet<>(record.keysIn(wanted));
    // More than fit, so that the page ends before any key that is left out here.
    int enough = 2 * maxItems + changed.size();
    for (RangeDeletion rangeDeletion : rangeDeletions) {
      Span gone = rangeDeletion.keys().within(wanted);
      new RowPage.Range(gone, false, enough, 2 * Limits.PAGE_BYTES)
          .read(before)
          .rows()
          .forEach(row -> changed.add(row.key()));
    }
    return List.copyOf(changed);
  }

  /** The key as this revision wrote it, or null if it did not, or deleted it. */
  private static @Nullable Row version(Rows rows, Bytes key, long revision) {
    Row row = revision == 0 ? null : rows.get(StoredKeys.version(key, revision));
    return row == null || row.stamp().writes() == 0
        ? null
        : new Row(key, row.value(), row.version(), row.stamp());
  }

  private static final class Filler {
    final List<KeyEvent> changes = new ArrayList<>();
    private final int maxItems;
    private long weight;

    Filler(int maxItems) {
      this.maxItems = maxItems;
    }

    /** Returns false if it is for the next page. The largest fills a gRPC message by itself. */
    boolean add(KeyEvent change) {
      if (change.row() == null && change.previous() == null) {
        return true;
      }
      weight += change.weight();
      return (changes.isEmpty() || (changes.size() < maxItems && weight <= Limits.PAGE_BYTES))
          && changes.add(change);
    }
  }
}
