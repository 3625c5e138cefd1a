package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A range delete in a collection with history. It ends every version below its revision. */
record Clearance(Bytes rowKey, long revision, Span keys) {
  static void store(Draft draft, Bytes collection, long revision, int index, Span keys) {
    draft.put(
        StoredKeys.clearance(collection, revision, index),
        Bytes.numbers(keys.from().size()).plus(keys.from()).plus(keys.to()));
  }

  /** Those of the revisions from {@code first} through {@code last}, in order. */
  static List<Clearance> between(Rows rows, Bytes collection, long first, long last) {
    var found = new ArrayList<Clearance>();
    rows.scan(
        new Span(
            StoredKeys.clearance(collection, first, 0),
            StoredKeys.clearance(collection, last + 1, 0)),
        false,
        row -> found.add(decode(row)));
    return found;
  }

  /** The first that is not before this revision, or null. */
  static @Nullable Clearance first(Rows rows, Bytes collection, long revision) {
    Span all = StoredKeys.clearances(collection);
    Row row = rows.first(all.notBelow(StoredKeys.clearance(collection, revision, 0)), false);
    return row == null ? null : decode(row);
  }

  private static Clearance decode(Row row) {
    Bytes value = row.value();
    int split = Long.BYTES + (int) value.numberAt(0);
    return new Clearance(
        row.key(),
        row.key().numberAt(row.key().size() - 2 * Long.BYTES),
        new Span(value.part(Long.BYTES, split), StoredKeys.rest(value, split)));
  }
}
