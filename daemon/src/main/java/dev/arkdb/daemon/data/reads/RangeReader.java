package dev.arkdb.daemon.data.reads;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads a range of any size at one {@link Moment}, in steps of bounded work. Each step may be given
 * newer rows, and returns a new reader. So a step whose answer finds no room can be taken again.
 */
public final class RangeReader {
  /** The objects around a row that is held. */
  private static final int ROW_OVERHEAD = 200;

  private final RangeQuery query;
  private final int pageRows;
  private Moment moment;
  private Span left;
  private @Nullable Revisions revisions;
  private boolean collecting;

  /**
   * Whether a step found none. The next then needs the whole collection, to see that it is empty.
   */
  private boolean lacksHistory;

  private long count;
  private long given;
  private boolean more;
  private List<Row> found = List.of();

  /** For a query with an order, the best so far. */
  private List<Row> sorted = List.of();

  public RangeReader(RangeQuery query, Moment moment, int pageRows) {
    this.query = query;
    this.moment = moment;
    this.pageRows = pageRows;
    left = query.keys();
    collecting = query.limit() > 0;
  }

  /** One page of a range. */
  public static RowPage page(Rows rows, RowPage.Range range) {
    if (!isOneKey(range.span())) {
      return range.read(rows);
    }
    // A lookup can use the caches and the engine's filters, which a scan cannot.
    Row row = rows.get(range.span().from());
    return new RowPage(row == null ? List.of() : List.of(row), null);
  }

  private static boolean isOneKey(Span keys) {
    return keys.to().size() == keys.from().size() + 1 && keys.equals(Span.of(keys.from()));
  }

  public Span keys() {
    return query.keys();
  }

  /** Whether a step may find more than one key. */
  public boolean isPage() {
    return !isOneKey(query.keys()) && !query.keys().isEmpty();
  }

  /** What the rows of the next step must have. */
  public List<Span> spans() {
    Bytes collection = StoredKeys.collection(query.keys().from());
    if (lacksHistory) {
      return CollectionHistory.spansOf(StoredKeys.keysOf(collection));
    }
    boolean lookup = isOneKey(query.keys()) && query.limit() > 0 && moment.revision() == 0;
    var spans =
        new ArrayList<>(
            lookup
                ? CollectionHistory.spansOf(collection)
                : CollectionHistory.spansOf(query.keys()));
    spans.add(query.keys());
    return spans;
  }

  /**
   * Takes a step.
   *
   * @throws NoSuchRevision also if the collection has keys and no history
   */
  public RangeReader next(Rows rows, KnownCounts counts) {
    RangeReader next = withoutFound();
    next.advance(CollectionHistory.of(rows, StoredKeys.collection(query.keys().from())), counts);
    return next;
  }

  /** The same reader, for a caller that has taken the rows and must not keep them in memory. */
  public RangeReader withoutFound() {
    var next = new RangeReader(query, moment, pageRows);
    next.left = left;
    next.revisions = revisions;
    next.collecting = collecting;
    next.lacksHistory = lacksHistory;
    next.count = count;
    next.given = given;
    next.more = more;
    next.sorted = sorted;
    return next;
  }

  private void advance(CollectionHistory history, KnownCounts counts) {
    if (!history.hasBegun() && !lacksHistory) {
      lacksHistory = true;
      return;
    } else if (revisions == null) {
      begin(history);
    }
    if (collecting && !left.isEmpty()) {
      collect(moment.in(history, left));
    }
    if (!collecting && !left.isEmpty()) {
      countOn(history, counts);
    }
    if (left.isEmpty() && !sorted.isEmpty()) {
      int end = 0;
      for (long room = Limits.PAGE_BYTES; room > 0 && end < Math.min(pageRows, sorted.size()); ) {
        room -= sorted.get(end++).weight();
      }
      found = sorted.subList(0, end);
      sorted = List.copyOf(sorted.subList(end, sorted.size()));
    }
  }

  private void begin(CollectionHistory history) {
    revisions = history.revisions();
    if (!history.hasBegun()
        && history.rows().first(StoredKeys.keysOf(history.name()), false) != null) {
      throw NoSuchRevision.noHistory();
    }
    if (!moment.isVouchedFor()) {
      moment = Moment.seen(moment.revision() == 0 ? history.latest() : moment.revision());
      history.requireKept(moment.revision());
      // An empty range is refused at a future revision too.
      history.at(moment.revision());
    }
  }

  private void collect(Rows rows) {
    Predicate<Row> filter = query.filter();
    Comparator<Row> order = query.order();
    boolean takesAll = filter == null && order == null;
    long wanted = (takesAll ? query.limit() : query.considered()) - count;
    var range =
        new RowPage.Range(
            left, query.reverse(), (int) Math.min(wanted, pageRows), Limits.PAGE_BYTES);
    RowPage page = page(query.keysOnly() ? rows.keysOnly() : rows, range);
    count += page.rows().size();
    goOnAt(page.next(), query.reverse());
    List<Row> taken = filter == null ? page.rows() : page.rows().stream().filter(filter).toList();
    if (order != null) {
      var all = new ArrayList<>(sorted);
      all.addAll(taken);
      all.sort(order.thenComparing(Row::key));
      sorted = limited(all);
    } else {
      found = limited(taken);
      given += found.size();
      more |= takesAll && given == query.limit() && !left.isEmpty();
    }
    boolean full = more || (given == query.limit() && !query.counted());
    collecting = count < query.considered() && (order != null || !full);
  }

  private List<Row> limited(List<Row> rows) {
    long room = query.limit() - given;
    more |= rows.size() > room;
    return rows.size() > room ? List.copyOf(rows.subList(0, (int) room)) : rows;
  }

  private void countOn(CollectionHistory history, KnownCounts counts) {
    if (!query.counted()) {
      goOnAt(null, false);
      return;
    }
    Tally tally =
        moment.edits().isEmpty()
            ? counts.count(history, moment.revision(), left)
            : Tally.of(moment.in(history, left), left, false, Tally.MOST_ROWS);
    count += tally.rows();
    goOnAt(tally.next(), false);
  }

  private void goOnAt(@Nullable Bytes next, boolean reverse) {
    left =
        next == null ? left.below(left.from()) : reverse ? left.below(next) : left.notBelow(next);
  }

  public boolean hasBegun() {
    return revisions != null;
  }

  public boolean isDone() {
    return hasBegun() && left.isEmpty() && sorted.isEmpty();
  }

  /** What the last step found. */
  public List<Row> found() {
    return found;
  }

  /** The memory of the rows that it keeps for sorting. */
  public long heldBytes() {
    return sorted.stream().mapToLong(row -> ROW_OVERHEAD + row.weight()).sum();
  }

  /** After the first step, it names a revision. */
  public Moment moment() {
    return moment;
  }

  /** How far the history reached at the first step. */
  public Revisions revisions() {
    return requireNonNull(revisions);
  }

  public long count() {
    return count;
  }

  /** Whether the limit has left out keys that the query would have taken. */
  public boolean hasMore() {
    return more;
  }

  /** The verdict, once a reader of {@link RangeQuery#against} is done. */
  public boolean upholds(Comparison comparison) {
    return count > 0 ? given == 0 : comparison.holdsOf(Comparison.missing(query.keys().from()));
  }

  /** A reader that finds the same keys again, and does not count. */
  public RangeReader again() {
    return new RangeReader(query.uncounted(), moment, pageRows);
  }
}
