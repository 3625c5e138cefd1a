package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The committed rows, as they are stored. */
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
  public Gtid position() {
    return storage.log().commit();
  }

  @Override
  public FrozenRows freeze(List<Span> spans) {
    return storage.freeze(spans);
  }
}
