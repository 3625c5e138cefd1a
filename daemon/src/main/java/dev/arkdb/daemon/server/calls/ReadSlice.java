package dev.arkdb.daemon.server.calls;

import java.util.concurrent.TimeUnit;

/**
 * How long a turn may spend on starting reads. A short slice lets the first reads be confirmed and
 * answered while the rest are still being started, so the client and the other members work at the
 * same time. Reads that were left waiting get as long as the thread has since spent on other work,
 * so that a flood of writes cannot squeeze them out.
 */
final class ReadSlice {
  private static final long SHORTEST_NANOS = TimeUnit.MICROSECONDS.toNanos(500);

  private boolean leftWaiting;
  private long endedAt;

  long lengthAt(long now) {
    return leftWaiting
        ? Math.max(SHORTEST_NANOS, Math.min(now - endedAt, Scheduler.SLICE_NANOS))
        : SHORTEST_NANOS;
  }

  void ended(long now, boolean outOfTime) {
    endedAt = now;
    leftWaiting = outOfTime;
  }
}
