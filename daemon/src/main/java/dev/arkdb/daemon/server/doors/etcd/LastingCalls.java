package dev.arkdb.daemon.server.doors.etcd;

import io.grpc.Status;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The calls that stay open for as long as their clients like: streams, and waits for a lock. */
final class LastingCalls {
  private static final int MOST = 12_000;

  /** As in etcd, a stream that needs a leader ends after so many election timeouts without one. */
  private static final int LEADERLESS_TIMEOUTS = 3;

  private static final Status TOO_MANY =
      Status.RESOURCE_EXHAUSTED.withDescription(
          "This member already has "
              + MOST
              + " streams and waits for locks, which is the limit."
              + " Let watches share a stream, or use another member.");

  private final Backend backend;
  private final Set<Exchange> open = new LinkedHashSet<>();

  LastingCalls(Backend backend) {
    this.backend = backend;
  }

  /** The listener runs when the call is ready for more responses, and when it has ended. */
  void add(Exchange exchange, Runnable listener) {
    EtcdError.unless(open.size() < MOST, TOO_MANY);
    open.add(exchange);
    exchange.start.connection().countWatchStream(1);
    exchange.responses.onChange(
        () -> {
          if (exchange.isOver() && open.remove(exchange)) {
            exchange.start.connection().countWatchStream(-1);
          }
          listener.run();
        });
  }

  void sweep() {
    if (!open.isEmpty() && backend.isLeaderless(LEADERLESS_TIMEOUTS)) {
      open.stream()
          .filter(exchange -> exchange.start.wantsLeader())
          .toList()
          .forEach(exchange -> exchange.fail(EtcdError.NO_LEADER));
    }
  }

  void shutDown() {
    List.copyOf(open).forEach(exchange -> exchange.fail(EtcdError.STOPPED));
  }
}
