package dev.arkdb.daemon.consensus;

import java.time.Duration;

/**
 * The time as the replica was last told it, in nanoseconds from an arbitrary start at or after 0.
 */
final class Clock {
  /** Long ago, yet safe to subtract from. */
  static final long NEVER = Long.MIN_VALUE / 2;

  private final long timeout;
  private long now;

  Clock(Duration electionTimeout, long now) {
    this.timeout = electionTimeout.toNanos();
    this.now = now;
  }

  void advance(long to) {
    now = Math.max(now, to);
  }

  long now() {
    return now;
  }

  long timeouts(double count) {
    return (long) (timeout * count);
  }

  /** Whether fewer than so many election timeouts have passed since a moment. */
  boolean within(long moment, double timeouts) {
    return now - moment < timeouts(timeouts);
  }

  boolean heartbeatDue(long lastSent) {
    return !within(lastSent, 0.1);
  }
}
