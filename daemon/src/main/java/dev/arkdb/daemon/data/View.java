package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The data at one moment. It is good only until the replica's next event. */
public interface View {
  @Nullable Row get(Bytes key);

  /** Rows from {@code from} and below {@code to}: at most so many, and of about this weight. */
  Page scan(Bytes from, Bytes to, int maxRows, int maxWeight);

  /** Rows in key order, and where the next page starts unless this is the last. */
  record Page(List<Row> rows, @Nullable Bytes next) {
    /** The rows that a scan with these bounds returned. It goes on if it stopped at a bound. */
    public static Page of(List<Row> rows, int maxRows, int maxWeight) {
      long weight = rows.stream().mapToLong(Row::weight).sum();
      boolean full = rows.size() >= maxRows || weight >= maxWeight;
      return new Page(rows, full ? rows.get(rows.size() - 1).key().successor() : null);
    }
  }
}
