package dev.arkdb.daemon.log;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows in key order, and where the next page starts unless this is the last. */
public record RowPage(List<Row> rows, @Nullable Bytes next) {
  /** Fills a page from stored rows, with newer updates laid over them. */
  public static final class Builder {
    private final ArrayDeque<Update> newer;
    private final Range range;
    private final List<Row> rows = new ArrayList<>();
    private long weight;

    /** The updates are within the range, in key order. */
    public Builder(Range range, Collection<Update> newer) {
      this.range = range;
      this.newer = new ArrayDeque<>(newer);
    }

    /** Takes the next stored row, and returns whether there is room for another. */
    public boolean add(Row stored) {
      addNewerBelow(stored.key());
      boolean replaced = !newer.isEmpty() && newer.getFirst().key().equals(stored.key());
      keep(replaced ? newer.removeFirst().row() : stored);
      return !isFull();
    }

    /** Takes where the stored rows go on, or null if there are no more. */
    public RowPage build(@Nullable Bytes unread) {
      addNewerBelow(unread);
      return new RowPage(rows, isFull() ? rows.get(rows.size() - 1).key().successor() : unread);
    }

    private void addNewerBelow(@Nullable Bytes end) {
      while (!isFull()
          && !newer.isEmpty()
          && (end == null || newer.getFirst().key().compareTo(end) < 0)) {
        keep(newer.removeFirst().row());
      }
    }

    private void keep(@Nullable Row row) {
      if (row != null && !isFull()) {
        rows.add(row);
        weight += row.weight();
      }
    }

    private boolean isFull() {
      return rows.size() >= range.maxRows() || weight >= range.maxWeight();
    }
  }

  /**
   * The rows from {@code from} and below {@code to}. A page ends after {@code maxRows}, or after
   * the row that brings its weight to {@code maxWeight}. Both are positive.
   */
  public record Range(Bytes from, @Nullable Bytes to, int maxRows, int maxWeight) {
    /** All that follows, by weight. */
    public static Range from(Bytes from, int maxWeight) {
      return new Range(from, null, Integer.MAX_VALUE, maxWeight);
    }
  }
}
