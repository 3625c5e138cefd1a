package dev.arkdb.daemon.data.changes;

import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Committed changes in order. A position stands for all the writes up to it. */
public interface ChangeFeed<P> {
  /** What follows a position. */
  sealed interface Reading<P> {}

  /**
   * Whole writes, through {@code end}.
   *
   * @param keys if not null, the changes of other keys are left out
   */
  record Stretch<P>(List<WatchedChange<P>> changes, P end, @Nullable Span keys)
      implements Reading<P> {}

  /** The next write has too many changes to hold at once. */
  record LargeWrite<P>(P position) implements Reading<P> {}

  /** The changes are not there. The feed has them again from {@code next} on. */
  record Gone<P>(P next) implements Reading<P> {}

  /** The last position that can be read. */
  P head();

  /**
   * Whether the writes up to the head pass through this position. A rollback may have undone it.
   */
  default boolean passes(P position) {
    return true;
  }

  /**
   * Answers at once or in a later event.
   *
   * @param after a position before the head
   * @param keys all that is wanted, or null if that is everything
   */
  void read(P after, @Nullable Span keys, Consumer<Reading<P>> then);
}
