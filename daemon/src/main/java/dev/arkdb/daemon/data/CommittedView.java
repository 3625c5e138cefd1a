package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import dev.arkdb.daemon.log.Storage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The committed data. */
final class CommittedView implements View {
  private final Storage storage;

  CommittedView(Storage storage) {
    this.storage = storage;
  }

  @Override
  public void get(Bytes key, Consumer<@Nullable Row> then) {
    storage.fetchRow(key, then);
  }

  @Override
  public void scan(RowPage.Range range, Consumer<RowPage> then) {
    storage.fetchPage(range, then);
  }
}
