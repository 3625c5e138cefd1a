package dev.arkdb.daemon.server.watches;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.connections.InboundConnection;
import org.jspecify.annotations.Nullable;

/** One watch: some keys, a position in the oplog, and where its changes go. */
public final class Watcher {
  /** A stream, or one watch's part of a stream. */
  public interface Sink {
    /**
     * Whether the reader has taken what it was sent. When it has, {@link Watches#resume} is called.
     */
    boolean isReady();

    UnsentBytes.Account account();

    /** Whether this very response is about to leave for another watch, so that it takes no room. */
    default boolean isSending(WatchResponse response) {
      return false;
    }

    void send(WatchResponse response);

    void fail(Failure failure);
  }

  final Interest interest;
  final Sink sink;
  final InboundConnection connection;

  /** The cursor that carries it, or null while it waits for its reader or for room. */
  @Nullable WatchCursor cursor;

  /** Its position, where that is not its cursor's. */
  @Nullable Gtid ownPosition;

  /** Whether the primary has yet to say that the position is one of this set's. */
  boolean inDoubt;

  Watcher(Interest interest, Gtid position, Sink sink, InboundConnection connection) {
    this.interest = interest;
    this.ownPosition = position;
    this.sink = sink;
    this.connection = connection;
  }

  /** Every change up to here has been sent. */
  Gtid position() {
    return ownPosition != null ? ownPosition : requireNonNull(cursor).position;
  }
}
