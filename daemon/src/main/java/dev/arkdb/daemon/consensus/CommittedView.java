package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Bytes;
import dev.arkdb.daemon.consensus.log.Row;
import dev.arkdb.daemon.consensus.log.Storage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The committed data. */
final class CommittedView implements View {
  private final Storage storage;

  CommittedView(Storage storage) {
    this.storage = storage;
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return storage.get(key);
  }

  @Override
  public Page scan(Bytes from, Bytes to, int maxRows, int maxWeight) {
    List<Row> rows = storage.scan(from, to, maxRows, maxWeight);
    return new Page(rows, next(rows, maxRows, maxWeight));
  }

  /** Where a scan that returned these rows goes on, or null if it stopped for want of rows. */
  static @Nullable Bytes next(List<Row> rows, int maxRows, int maxWeight) {
    long weight = rows.stream().mapToLong(Row::weight).sum();
    boolean full = rows.size() >= maxRows || weight >= maxWeight;
    return full ? rows.get(rows.size() - 1).key().successor() : null;
  }
}
