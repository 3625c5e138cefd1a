package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;

/** A range delete in a collection with history. It ends every version below its revision. */
record RangeDeletion(Bytes rowKey, long revision, Span keys) {
  static void store(Draft draft, Bytes collection, long revision, int index, Span keys) {
    draft.put(
        StoredKeys.rangeDeletion(collection, revision, index),
        Bytes.numbers(keys.from().size()).plus(keys.from()).plus(keys.to()));
  }

  /** Those of the revisions from {@code first} through {@code last}, in order. */
  static List<RangeDeletion> between(Rows rows, Bytes collection, long first, long last) {
    var found = new ArrayList<RangeDeletion>();
    rows.scan(rowsOf(collection, first, last), false, row -> found.add(decode(row)));
    return found;
  }

  static Span rowsOf(Bytes collection, long first, long last) {
    return new Span(
        StoredKeys.rangeDeletion(collection, first, 0),
        StoredKeys.rangeDeletion(collection, last + 1, 0));
  }

  static RangeDeletion decode(Row row) {
    Bytes value = row.value();
    int split = Long.BYTES + (int) value.numberAt(0);
    return new RangeDeletion(
        row.key(),
        row.key().numberAt(row.key().size() - 2 * Long.BYTES),
        new Span(value.part(Long.BYTES, split), StoredKeys.rest(value, split)));
  }
}
