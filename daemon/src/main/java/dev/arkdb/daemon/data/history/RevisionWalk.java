package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.function.Predicate;

/** Goes through what some revisions did to single keys, without reading any value. */
public final class RevisionWalk implements Predicate<Row> {
  /** Hears of one key that a revision changed. */
  public interface Visitor {
    /** Returns whether to go on. */
    boolean visit(long revision, Bytes key, boolean existed, boolean exists);
  }

  private final Span keys;
  private final Visitor visitor;
  private long reached;
  private long bytesLeft;

  private RevisionWalk(Span keys, long after, long maxBytes, Visitor visitor) {
    this.keys = keys;
    this.visitor = visitor;
    reached = after;
    bytesLeft = maxBytes;
  }

  /**
   * Shows the changes of the revisions after one and through another, in order. Returns false if
   * the visitor stopped, or if what it saw is not all that happened to these keys: a revision is
   * swept or skipped, or changed them without listing each.
   */
  public static boolean run(Rows rows, Span keys, long after, long through, Visitor visitor) {
    return run(rows, keys, after, through, Long.MAX_VALUE, visitor);
  }

  /** The same, but it gives up after so many bytes of records. */
  static boolean run(
      Rows rows, Span keys, long after, long through, long maxBytes, Visitor visitor) {
    if (after == through) {
      return true;
    }
    Bytes collection = StoredKeys.collection(keys.from());
    Revisions revisions = Revisions.of(rows, collection);
    // The sweep deletes the row of a range delete before the record of its revision.
    if (revisions == null || after < revisions.swept()) {
      return false;
    }
    for (RangeDeletion deletion : RangeDeletion.between(rows, collection, after + 1, through)) {
      if (!deletion.keys().within(keys).isEmpty()) {
        return false;
      }
    }
    var walk = new RevisionWalk(keys, after, maxBytes, visitor);
    rows.scan(StoredKeys.records(collection, after + 1, through), false, walk);
    return walk.reached == through;
  }

  @Override
  public boolean test(Row row) {
    long revision = StoredKeys.lastNumber(row.key());
    bytesLeft -= row.value().size();
    if (revision != reached + 1 || bytesLeft < 0) {
      return false;
    }
    RevisionRecord record = RevisionRecord.decode(row.value());
    if (record.partial) {
      return false;
    }
    for (var change : record.keys.entrySet()) {
      RevisionRecord.Note note = change.getValue();
      if (keys.contains(change.getKey())
          && !visitor.visit(revision, change.getKey(), note.previous() != 0, !note.deleted())) {
        return false;
      }
    }
    reached = revision;
    return true;
  }
}
