package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.RowPage;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The data at one moment, as users see it. It may be asked only until the replica's next event. An
 * answer that needs the disk comes later, as an event of its own, and may show later commits.
 */
public interface View {
  void get(Bytes key, Consumer<@Nullable Row> then);

  /** The last entry that it shows. */
  Gtid position();

  /** These spans as of the position, for as long as the caller likes. */
  FrozenRows freeze(List<Span> spans);

  default void scan(RowPage.Range range, Consumer<RowPage> then) {
    try (FrozenRows rows = freeze(List.of(range.span()))) {
      rows.fetchPage(range, then);
    }
  }
}
