package dev.arkdb.daemon.data.history;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Part of what happened to some keys of a collection with history, by revision. Within one, the
 * keys are in the order of its operations, or sorted if its record does not list them all.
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
      List<RangeDeletion> cleared = rangeDeletions.getOrDefault(revision, List.of());
      UnlistedChanges unlisted =
          cleared.isEmpty() && !record.partial
              ? null
              : new UnlistedChanges(rows, collection, revision);
      List<Bytes> changed =
          unlisted == null
              ? startingAt(record.keysIn(keys), from)
              : unlisted.keys(record, cleared, keys.notBelow(from), maxItems);
      for (Bytes key : changed) {
        Row previous =
            unlisted == null
                ? Versions.at(rows, key, requireNonNull(record.keys.get(key)).previous())
                : unlisted.before(key);
        Row next = unlisted == null ? Versions.at(rows, key, revision) : unlisted.after(key);
        if (!page.add(new KeyEvent(revision, row.version(), key, next, previous))) {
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

  private static final class Filler {
    final List<KeyEvent> changes = new ArrayList<>();
    private final int maxItems;
    private long weight;

    Filler(int maxItems) {
      this.maxItems = maxItems;
    }

    /** Returns false if it is for the next page. The first always fits, however large it is. */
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
