package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Storage;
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
    return Page.of(storage.scan(from, to, maxRows, maxWeight), maxRows, maxWeight);
  }
}
