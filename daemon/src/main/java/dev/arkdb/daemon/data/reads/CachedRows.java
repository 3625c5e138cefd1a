package dev.arkdb.daemon.data.reads;

import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Answers a read at once if all that it asks for is in memory, and otherwise on another thread. */
public final class CachedRows implements Rows {
  private static final class NeedsDisk extends RuntimeException {
    private static final long serialVersionUID = 1;

    NeedsDisk() {
      super(null, null, false, false);
    }
  }

  private final View view;
  private @Nullable Row found;
  private boolean answered;

  private CachedRows(View view) {
    this.view = view;
  }

  /** The function reads only these spans, and may be started twice. */
  public static <T> void read(
      View view,
      Supplier<List<Span>> spans,
      Function<Rows, T> reading,
      ToLongFunction<T> weight,
      Consumer<T> then) {
    T result;
    try {
      result = reading.apply(new CachedRows(view));
    } catch (NeedsDisk e) {
      try (FrozenRows rows = view.freeze(spans.get())) {
        rows.fetch(reading, weight, then);
      }
      return;
    }
    then.accept(result);
  }

  @Override
  public @Nullable Row get(Bytes key) {
    answered = false;
    view.get(
        key,
        row -> {
          found = row;
          answered = true;
        });
    if (!answered) {
      throw new NeedsDisk();
    }
    return found;
  }

  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    if (!span.isEmpty()) {
      throw new NeedsDisk();
    }
  }
}
