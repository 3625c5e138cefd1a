package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Stored rows with the {@link ImpliedChanges} applied.
 *
 * @param skipped hears of each hidden row that a scan passes
 */
public record LogicalRows(Rows stored, ImpliedChanges implied, Consumer<Row> skipped)
    implements Rows {
  /** Takes apart the rows that a {@link View} has frozen. The past needs the hidden ones too. */
  public static LogicalRows of(Rows frozen) {
    return frozen instanceof LogicalRows logical
        ? logical
        : new LogicalRows(frozen, ImpliedChanges.NONE, hidden -> {});
  }

  /** Whether some of these keys may be gone though the log has not listed their deletes yet. */
  public boolean hasPendingDeletes(Span keys) {
    return implied.deletions().stream().anyMatch(deletion -> deletion.mayHide(stored, keys));
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return implied.show(stored.get(key));
  }

  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    stored.scan(
        span,
        reverse,
        row -> {
          Row shown = implied.show(row);
          if (shown == null) {
            skipped.accept(row);
          }
          return shown == null || visitor.test(shown);
        });
  }
}
