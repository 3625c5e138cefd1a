package dev.arkdb.daemon.server.admission;

import dev.arkdb.client.transport.KeyLimits;

/**
 * The memory that clients' calls may hold until they are answered or logged. The more of it is in
 * use, the less one caller may have, so busy callers end with equal shares and none takes it all.
 */
public final class MemoryBudget {
  /** A caller that holds no more than this may draw on the reserve, which the busy ones cannot. */
  static final int LITTLE = 16 << 10;

  private static final int SHARE_OF_WHAT_IS_FREE = 4;

  private final long limit;
  private long held;
  private long invited;

  public MemoryBudget(long heapBytes) {
    limit = Math.max(8 << 20, Math.min(heapBytes / 10, 256 << 20));
  }

  /** The reserve is half as much again. */
  public long limit() {
    return limit;
  }

  public long held() {
    return held;
  }

  static boolean holdsLittle(Caller caller) {
    return caller.held <= LITTLE;
  }

  /** Counting the weight twice leaves room for calls that are smaller. */
  public boolean fits(Caller caller, long weight) {
    return (caller.held + 2 * weight <= SHARE_OF_WHAT_IS_FREE * (limit - held)
            && held + weight <= limit)
        || (holdsLittle(caller) && caller.held + 2 * weight <= limit * 3 / 2 - held);
  }

  /** For what has had its turn by an estimate, and is in memory already. */
  public boolean canBear(long weight) {
    return held + weight <= 2 * limit;
  }

  /** Offers are first in line for whatever is freed, so they are kept to half of the whole. */
  boolean fitsOffer(Caller caller, long weight) {
    return fits(caller, weight)
        && (invited == 0 || caller.held + 2 * weight <= limit * 3 / 4 - invited);
  }

  /** Whether the largest value would fit, from a caller that holds nothing. */
  public boolean hasRoomForLargeCalls() {
    return held + 2L * KeyLimits.ETCD.value() <= limit * 3 / 2;
  }

  void charge(Caller caller, long change, boolean byInvitation) {
    invited += byInvitation ? change : 0;
    caller.held += change;
    held += change;
  }
}
