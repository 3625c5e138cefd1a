package dev.arkdb.daemon.data.reads;

import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import java.util.Comparator;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a read wants of a range. The keys are filtered, then sorted, and then limited.
 *
 * @param considered how many of the first keys are looked at
 * @param order null for that of the keys, or with {@code reverse} its opposite
 * @param limit 0 for the count alone
 * @param counted whether to count all the keys of the range, whatever the filter and the limit
 */
public record RangeQuery(
    Span keys,
    long considered,
    @Nullable Predicate<Row> filter,
    @Nullable Comparator<Row> order,
    boolean reverse,
    long limit,
    boolean keysOnly,
    boolean counted) {
  public static final long ALL = Long.MAX_VALUE;

  /** The first so many, in the order of the keys. */
  public static RangeQuery of(Span keys, long limit, boolean counted) {
    return new RangeQuery(keys, ALL, null, null, false, limit, false, counted);
  }

  /** The first key of which a comparison does not hold. See {@link RangeReader#upholds}. */
  public static RangeQuery against(Comparison comparison) {
    Predicate<Row> fails = row -> !comparison.holdsOf(row);
    boolean keysOnly = comparison.target() != Comparison.Target.VALUE;
    return new RangeQuery(comparison.span(), ALL, fails, null, false, 1, keysOnly, false);
  }

  public RangeQuery uncounted() {
    return new RangeQuery(keys, considered, filter, order, reverse, limit, keysOnly, false);
  }
}
