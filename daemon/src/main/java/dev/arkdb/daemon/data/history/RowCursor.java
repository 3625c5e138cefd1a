package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** A scan that hands over one row at a time, so that two can be merged. */
final class RowCursor {
  /** Pages begin so small, since the caller may want one row, and then double. */
  private static final int FIRST_PAGE = 16;

  private final Rows rows;
  private final boolean reverse;
  private final ArrayDeque<Row> page = new ArrayDeque<>();
  private @Nullable Span left;
  private int pageRows = FIRST_PAGE;

  RowCursor(Rows rows, Span span, boolean reverse) {
    this.rows = rows;
    this.reverse = reverse;
    left = span.isEmpty() ? null : span;
  }

  /** The next row, or null at the end. */
  @Nullable Row peek() {
    if (page.isEmpty() && left != null) {
      RowPage read = new RowPage.Range(left, reverse, pageRows, pageRows << 10).read(rows);
      page.addAll(read.rows());
      left = read.next() == null ? null : left.past(page.getLast().key(), reverse);
      pageRows = Math.min(2 * pageRows, Limits.PAGE_ITEMS);
    }
    return page.peek();
  }

  /** Call it only when there is a next row. */
  Row take() {
    return page.remove();
  }

  /** Goes on beyond a span that the next row lies in. */
  void skip(Span span) {
    while (!page.isEmpty() && span.contains(page.getFirst().key())) {
      page.remove();
    }
    if (page.isEmpty() && left != null) {
      left = reverse ? left.below(span.from()) : left.notBelow(span.to());
      pageRows = FIRST_PAGE;
    }
  }
}
