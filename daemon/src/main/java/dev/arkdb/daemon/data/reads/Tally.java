package dev.arkdb.daemon.data.reads;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * How many rows a stretch of a span has.
 *
 * @param bytes of their stored keys and their values
 * @param next as in {@link RowPage}
 */
public record Tally(long rows, long bytes, @Nullable Bytes next) {
  /** What one count looks at, so that none keeps a reader thread for long. */
  public static final int MOST_ROWS = 100_000;

  static final int MOST_BYTES = 64 << 20;

  public static Tally of(Rows source, Span span, boolean reverse, int maxRows) {
    var counter =
        new Predicate<Row>() {
          long rows;
          long bytes;
          @Nullable Bytes next;

          @Override
          public boolean test(Row row) {
            if (rows >= maxRows || bytes >= MOST_BYTES) {
              next = reverse ? row.key().successor() : row.key();
              return false;
            }
            rows++;
            bytes += row.key().size() + row.value().size();
            return true;
          }
        };
    source.scan(span, reverse, counter);
    return new Tally(counter.rows, counter.bytes, counter.next);
  }
}
