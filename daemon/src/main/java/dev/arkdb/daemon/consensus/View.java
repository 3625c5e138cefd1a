package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Bytes;
import dev.arkdb.daemon.consensus.log.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The data at one moment. It is good only until the replica's next event. */
public interface View {
  @Nullable Row get(Bytes key);

  /** Rows from {@code from} and below {@code to}: at most so many, and of about this weight. */
  Page scan(Bytes from, Bytes to, int maxRows, int maxWeight);

  /** Rows in key order, and where the next page starts unless this is the last. */
  record Page(List<Row> rows, @Nullable Bytes next) {}
}
