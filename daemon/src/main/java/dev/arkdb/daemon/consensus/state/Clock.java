package dev.arkdb.daemon.consensus.state;

import java.time.Duration;

/**
 * The time as the replica was last told it, in nanoseconds from an arbitrary start at or after 0.
 */
public final class Clock {
  /** Long ago, yet safe to subtract from. */
  public static final long NEVER = Long.MIN_VALUE / 2;

  private final long timeout;
  private long now;

  Clock(Duration electionTimeout, long now) {
    this.timeout = electionTimeout.toNanos();
    this.now = now;
  }

  public void advance(long to) {
    now = Math.max(now, to);
  }

  public long now() {
    return now;
  }

  public long timeouts(double count) {
    return (long) (timeout * count);
  }

  /** Whether fewer than so many election timeouts have passed since a moment. */
  public boolean within(long moment, double timeouts) {
    return now - moment < timeouts(timeouts);
  }

  public boolean heartbeatDue(long lastSent) {
    return !within(lastSent, 0.1);
  }
}
