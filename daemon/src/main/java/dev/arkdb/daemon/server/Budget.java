package dev.arkdb.daemon.server;

/** The memory that clients' calls may hold, on their way in and on their way out. */
final class Budget {
  private static final int BYTES_PER_CALL = 512;

  private final long limit;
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

  void queued(long bytes) {
    outbound += bytes;
  }

  void sent(long bytes) {
    outbound -= bytes;
  }
}
