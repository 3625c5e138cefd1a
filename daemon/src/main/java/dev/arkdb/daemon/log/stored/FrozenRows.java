package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/**
 * Some spans of the rows, as they were when this was made. Outside those spans it means nothing.
 *
 * @param weight the memory that it may keep from being freed
 */
public record FrozenRows(Rows rows, long weight, Source source) implements AutoCloseable {
  /** The storage behind the rows. */
  public interface Source {
    /** Runs work that may wait for the disk, and hands over its result in a later event. */
    <T> void fetch(Supplier<T> work, ToLongFunction<T> weight, Consumer<T> then);

    /** Lets go of the rows, once the fetches that have begun are over. */
    void release();
  }

  /** Rows that are in memory, so that every fetch answers at once. */
  public static FrozenRows inMemory(Rows rows) {
    return new FrozenRows(
        rows,
        0,
        new Source() {
          @Override
          public <T> void fetch(Supplier<T> work, ToLongFunction<T> weight, Consumer<T> then) {
            then.accept(work.get());
          }

          @Override
          public void release() {}
        });
  }

  /** The same, with a copy of the newer updates of these spans laid over it. */
  public FrozenRows under(Layer newer, List<Span> spans) {
    Layer copy = newer.copy(spans);
    return new FrozenRows(copy.over(rows), weight + copy.weight(), source);
  }

  public <T> void fetch(Function<Rows, T> read, ToLongFunction<T> weigh, Consumer<T> then) {
    source.fetch(() -> read.apply(rows), weigh, then);
  }

  public void fetchPage(RowPage.Range range, Consumer<RowPage> then) {
    fetch(range::read, RowPage::weight, then);
  }

  @Override
  public void close() {
    source.release();
  }
}
