package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The data at one moment. It may be asked only until the replica's next event. An answer that needs
 * the disk comes later, as an event of its own, and may show later commits.
 */
public interface View {
  void get(Bytes key, Consumer<@Nullable Row> then);

  void scan(RowPage.Range range, Consumer<RowPage> then);
}
