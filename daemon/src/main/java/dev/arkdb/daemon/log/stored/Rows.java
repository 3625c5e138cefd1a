package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.NavigableMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Sorted rows. A call may wait for the disk. */
public interface Rows {
  @Nullable Row get(Bytes key);

  /** Shows the rows of a span in order, for as long as it is told true. */
  void scan(Span span, boolean reverse, Predicate<Row> visitor);

  /** The row with which such a scan would begin. */
  default @Nullable Row first(Span span, boolean reverse) {
    var found = new ArrayList<Row>(1);
    scan(span, reverse, row -> !found.add(row));
    return found.isEmpty() ? null : found.get(0);
  }

  /** The same rows, with empty values. */
  default Rows keysOnly() {
    Rows whole = this;
    return new Rows() {
      @Override
      public @Nullable Row get(Bytes key) {
        Row row = whole.get(key);
        return row == null ? null : row.withValue(Bytes.EMPTY);
      }

      @Override
      public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
        whole.scan(span, reverse, row -> visitor.test(row.withValue(Bytes.EMPTY)));
      }
    };
  }

  /** The rows of a map, which may go on changing. */
  static Rows in(NavigableMap<Bytes, Row> map) {
    return new Rows() {
      @Override
      public @Nullable Row get(Bytes key) {
        return map.get(key);
      }

      @Override
      public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
        for (Row row : (reverse ? span.of(map).descendingMap() : span.of(map)).values()) {
          if (!visitor.test(row)) {
            return;
          }
        }
      }
    };
  }
}
