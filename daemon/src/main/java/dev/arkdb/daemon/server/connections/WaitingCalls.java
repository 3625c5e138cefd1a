package dev.arkdb.daemon.server.connections;

import java.util.concurrent.TimeUnit;

/**
 * Counts a connection's calls that queue for room, and tells a flood from a burst. A burst comes at
 * once and drains. In a flood the queue grows until every call gets its turn too late.
 */
final class WaitingCalls {
  private static final long LEAST_FLOOD = TimeUnit.SECONDS.toNanos(1);

  private int count;
  private long since;
  private long served;

  boolean isEmpty() {
    return count == 0;
  }

  void add(long now) {
    if (count++ == 0) {
      since = now;
      served = 0;
    }
  }

  void remove(boolean wasServed) {
    count--;
    served += wasServed ? 1 : 0;
  }

  /**
   * Whether a new call comes long after the queue began, and at the pace so far would spend over
   * half of its time in it.
   */
  boolean isFloodFor(long timeout, long now) {
    long age = now - since;
    return count > 0
        && age > Math.max(LEAST_FLOOD, timeout / 5)
        && (double) age * count / (served + 1) > timeout / 2.0;
  }
}
