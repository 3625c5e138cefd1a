package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Rejects a write whose scans look at more than the protocol's thread has time for. */
final class MeteredRows implements Rows {
  private final Rows rows;
  private int rowsLeft;
  private long bytesLeft = Limits.BYTES_READ;

  MeteredRows(Rows rows, int maxRows) {
    rowsLeft = maxRows;
    this.rows = rows;
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return rows.get(key);
  }

  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    rows.scan(
        span,
        reverse,
        row -> {
          bytesLeft -= row.key().size() + row.value().size();
          Rejected.unless(--rowsLeft >= 0 && bytesLeft >= 0, Write.Reason.READS_TOO_MUCH);
          return visitor.test(row);
        });
  }
}
