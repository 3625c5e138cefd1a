package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How far the history of a collection reaches.
 *
 * @param oldest the first revision that can be read
 * @param swept the first revision whose leftovers compaction has yet to delete
 * @param sweptTo within that revision, the next row of a version to look at, or empty
 */
public record Revisions(long latest, long oldest, long swept, Bytes sweptTo) {
  /** As in etcd, an empty collection is at revision 1, so the first change is 2. */
  static final Revisions FIRST = new Revisions(1, 1, 1, Bytes.EMPTY);

  /** The rows of all collections with history. */
  public static final Span ROWS = Span.prefixed(StoredKeys.REVISIONS);

  /** Null if the collection has no history. */
  public static @Nullable Revisions of(Rows rows, Bytes collection) {
    Row row = rows.get(StoredKeys.revisions(collection));
    return row == null ? null : decode(row.value());
  }

  static Revisions decode(Bytes value) {
    return new Revisions(
        value.numberAt(0), value.numberAt(8), value.numberAt(16), StoredKeys.rest(value, 24));
  }

  /** What to freeze so as to read these keys of one collection at any revision. */
  public static List<Span> spansOfPast(Span keys) {
    Bytes collection = StoredKeys.collection(keys.from());
    return List.of(
        keys, spanOf(collection), StoredKeys.versions(keys), StoredKeys.clearances(collection));
  }

  /** What to freeze so as to read the changes of these keys of one collection. */
  public static List<Span> spansOf(Span keys) {
    Bytes collection = StoredKeys.collection(keys.from());
    return List.of(
        spanOf(collection),
        StoredKeys.versions(keys),
        StoredKeys.records(collection),
        StoredKeys.clearances(collection));
  }

  /** What to freeze for {@link #of}. */
  public static Span spanOf(Bytes collection) {
    return Span.of(StoredKeys.revisions(collection));
  }

  void store(Draft draft, Bytes collection) {
    draft.put(StoredKeys.revisions(collection), encode());
  }

  private Bytes encode() {
    return Bytes.numbers(latest, oldest, swept).plus(sweptTo);
  }

  /** The same update, or if it says how far a history reaches, that raised by so many revisions. */
  public static Update raising(Update update, long by) {
    Bytes value = update.value();
    if (by == 0 || value == null || !ROWS.contains(update.key())) {
      return update;
    }
    Revisions old = decode(value);
    Bytes raised = old.raisedTo(Math.min(old.latest + by, Limits.HIGHEST_RAISE)).encode();
    return new Update(update.key(), raised, update.version(), update.stamp(), null);
  }

  /** Whoever remembers an earlier revision is told that it was compacted, and so reads afresh. */
  Revisions raisedTo(long revision) {
    long raised = Math.max(latest, revision);
    return new Revisions(raised, raised, swept, sweptTo);
  }

  Revisions next() {
    return new Revisions(latest + 1, oldest, swept, sweptTo);
  }

  Revisions compactedTo(long revision) {
    return new Revisions(latest, Math.max(oldest, revision), swept, sweptTo);
  }

  Revisions keeping(long revisions) {
    return revisions == 0 ? this : compactedTo(latest - revisions + 1);
  }

  Revisions sweptThrough(long revision, Bytes key) {
    return new Revisions(latest, oldest, revision, key);
  }

  /** The oldest revision keeps its record, so that its changes can still be read. */
  boolean hasLeftovers() {
    return swept < oldest;
  }
}
