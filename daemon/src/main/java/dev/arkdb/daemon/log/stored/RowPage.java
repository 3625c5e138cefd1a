package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Rows in the order of a scan.
 *
 * @param next unless this is the last page, the bound of what is left: its start, or in reverse its
 *     end
 */
public record RowPage(List<Row> rows, @Nullable Bytes next) {
  /**
   * What a page is of. It ends after {@code maxRows}, or after the row that brings its weight to
   * {@code maxWeight}. Both are positive.
   */
  public record Range(Span span, boolean reverse, int maxRows, int maxWeight) {
    /** The rows from one key and below another, if one is given. */
    public Range(Bytes from, @Nullable Bytes to, int maxRows, int maxWeight) {
      this(new Span(from, to == null ? Span.END : to), false, maxRows, maxWeight);
    }

    /** All that follows, by weight. */
    public static Range from(Bytes from, int maxWeight) {
      return new Range(from, null, Integer.MAX_VALUE, maxWeight);
    }

    public RowPage read(Rows source) {
      var filler = new Filler(this);
      source.scan(span, reverse, filler);
      if (!filler.hasMore) {
        return new RowPage(filler.rows, null);
      }
      Bytes last = filler.rows.get(filler.rows.size() - 1).key();
      return new RowPage(filler.rows, reverse ? last : last.successor());
    }
  }

  public long weight() {
    return rows.stream().mapToLong(Row::weight).sum();
  }

  private static final class Filler implements Predicate<Row> {
    private final Range range;
    private final List<Row> rows = new ArrayList<>();
    private long weight;
    private boolean hasMore;

    Filler(Range range) {
      this.range = range;
    }

    @Override
    public boolean test(Row row) {
      hasMore = rows.size() >= range.maxRows() || weight >= range.maxWeight();
      if (!hasMore) {
        rows.add(row);
        weight += row.weight();
      }
      return !hasMore;
    }
  }
}
