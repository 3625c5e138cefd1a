package dev.arkdb.daemon.server.connections;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import java.util.Collection;
import java.util.Comparator;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the connections within their number, with room for the next one. Those that do nothing give
 * way. Those that keep a stream open never do, so only eight in nine may, and the rest of the room
 * is left for members and for short calls.
 */
final class ConnectionLimit {
  /**
   * The time that a connection has to make its first call, or to finish one, when room is short.
   */
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(2);

  /** Why a connection may be closed, from the best reason down. */
  private enum Claim {
    NEVER_CALLED,
    SILENT_IN_A_CROWD,
    BETWEEN_CALLS,
    STUCK_IN_A_CALL,
    IN_USE
  }

  private final Collection<InboundConnection> open;
  private final int most;

  /** A connection that gives way keeps its descriptor for a moment, so that begins early. */
  private final int margin;

  ConnectionLimit(Collection<InboundConnection> open, int most) {
    this.open = open;
    this.most = most;
    margin = most / 16;
  }

  /** Returns whether one more may be accepted. */
  boolean makeRoom(long now) {
    if (open.size() >= most) {
      // Room for the caller's next attempt, unless enough is being made already.
      if (open.stream().noneMatch(InboundConnection::isDismissed)) {
        dismissOne(now);
      }
      return false;
    }
    if (open.size() >= most - margin) {
      dismissOne(now);
    }
    return true;
  }

  private void dismissOne(long now) {
    boolean crowd = open.stream().filter(InboundConnection::isSilent).count() > margin;
    open.stream()
        .filter(each -> claim(each, now, crowd) != Claim.IN_USE)
        .min(
            Comparator.<InboundConnection, Claim>comparing(each -> claim(each, now, crowd))
                .thenComparingLong(InboundConnection::usedAt))
        .ifPresent(InboundConnection::dismiss);
  }

  private static Claim claim(InboundConnection connection, long now, boolean crowd) {
    boolean late = now - connection.usedAt() > PATIENCE;
    if (connection.isDismissed()) {
      return Claim.IN_USE;
    } else if (!connection.hasCalled()) {
      return late
          ? Claim.NEVER_CALLED
          : crowd && connection.isSilent() ? Claim.SILENT_IN_A_CROWD : Claim.IN_USE;
    } else if (!connection.hasCalls()) {
      return Claim.BETWEEN_CALLS;
    }
    return late && !connection.isLasting() ? Claim.STUCK_IN_A_CALL : Claim.IN_USE;
  }

  /** Why one more client may not keep a stream open, or null if it may. */
  @Nullable Failure refusalOfStream() {
    int allowed = most * 8 / 9;
    if (open.size() <= allowed
        || open.stream().filter(ConnectionLimit::isLastingClient).count() < allowed) {
      return null;
    }
    return Failures.of(
        Failure.Code.UNAVAILABLE,
        ("This member already has %d clients, which is all that it takes. Share one client among"
                + " threads, or, below 4096, raise the member's limit on open files (ulimit -n).")
            .formatted(allowed));
  }

  private static boolean isLastingClient(InboundConnection connection) {
    return connection.isLasting()
        && !connection.isMember()
        && !connection.isForwarding()
        && connection.hasCalls();
  }
}
