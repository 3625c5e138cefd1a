package dev.arkdb.daemon.data.changes;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Span;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One watch: some keys, a position in a feed, and where its changes go. */
public final class Watcher<P extends Comparable<P>> {
  /**
   * The changes of whole writes. Watchers of the same keys get the same object, so it can be
   * encoded once.
   */
  public static final class Delivery<P> {
    private final List<WatchedChange<P>> changes;
    private final P reached;

    Delivery(List<WatchedChange<P>> changes, P reached) {
      this.changes = changes;
      this.reached = reached;
    }

    /** It is empty if this only tells a quiet watcher how far it is. */
    public List<WatchedChange<P>> changes() {
      return changes;
    }

    /** Every change up to here has now been sent. */
    public P reached() {
      return reached;
    }
  }

  /** Where the changes go. Its methods may close a watcher, but not resume one. */
  public interface Sink<P> {
    /** Returns false if there is no room. The watcher then waits until it is resumed. */
    boolean take(Delivery<P> delivery);

    /** Whether it is told its position when it has had nothing for a while. */
    boolean wantsProgress();

    /** The watcher waits until the sink has read this write by itself, and resumes after it. */
    default void readLarge(P position) {
      throw new IllegalStateException("An entry of the oplog always fits in memory.");
    }

    /** The watcher has been closed, since the feed has no changes from its position to the next. */
    void lost(P position, P next);
  }

  public final Span keys;
  final Sink<P> sink;

  /** The cursor that carries it, or null while it waits to be resumed. */
  @Nullable WatchCursor<P> cursor;

  /** Its position, where that is not its cursor's. */
  @Nullable P ownPosition;

  /** Whether its sink is reading a large write. Resumed meanwhile, it would be given that twice. */
  boolean readsLarge;

  public Watcher(Span keys, P position, Sink<P> sink) {
    this.keys = keys;
    this.sink = sink;
    ownPosition = position;
  }

  /** Every change up to here has been sent. */
  public P position() {
    return ownPosition != null ? ownPosition : requireNonNull(cursor).position;
  }
}
