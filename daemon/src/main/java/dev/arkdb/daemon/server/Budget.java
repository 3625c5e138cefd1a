package dev.arkdb.daemon.server;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** The memory that clients' calls may hold, on their way in and on their way out. */
final class Budget {
  private static final int BYTES_PER_CALL = 512;

  private static final long MAX_BLOCKED_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final long limit;
  private final Set<Outlet<?>> blocked = new LinkedHashSet<>();
  private long inbound;
  private long outbound;
  private int calls;

  Budget(long heapBytes) {
    limit = Math.max(8 << 20, Math.min(heapBytes / 10, 256 << 20));
  }

  /** Large messages are held back at the limit, so refusing need only begin beyond it. */
  boolean admit(int bytes) {
    if (inbound >= limit * 3 / 2) {
      return false;
    }
    inbound += bytes + BYTES_PER_CALL;
    calls++;
    return true;
  }

  void release(int bytes) {
    inbound -= bytes + BYTES_PER_CALL;
    calls--;
  }

  long limit() {
    return limit;
  }

  boolean isIdle() {
    return calls == 0;
  }

  boolean hasRoomToRead(long alreadyReading) {
    return inbound + alreadyReading < limit;
  }

  boolean hasRoomToAnswer() {
    return outbound < limit;
  }

  void blocked(Outlet<?> outlet) {
    blocked.add(outlet);
  }

  void unblocked(Outlet<?> outlet) {
    blocked.remove(outlet);
  }

  /**
   * Callers that have stopped reading are borne with until their unsent answers crowd out others.
   */
  void evictStuck(long now) {
    while (!hasRoomToAnswer() && !blocked.isEmpty()) {
      Outlet<?> oldest = blocked.iterator().next();
      if (now - oldest.blockedAt() < MAX_BLOCKED_NANOS) {
        return;
      }
      oldest.hangUp();
    }
  }

  void queued(long bytes) {
    outbound += bytes;
  }

  void sent(long bytes) {
    outbound -= bytes;
  }
}
