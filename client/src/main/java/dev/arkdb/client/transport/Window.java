package dev.arkdb.client.transport;

/**
 * How much a connection may have in flight. A refusal costs the member work, so after one the
 * connection sends less, and the rest waits where waiting is free.
 */
final class Window {
  private static final long MOST = 8 << 20;
  private static final long LEAST = 16 << 10;

  private long size = MOST;
  private long inFlight;
  private long lastSent;
  private long shrunkAfter;

  boolean hasRoom() {
    return inFlight < size;
  }

  void sent(long id, long weight) {
    lastSent = id;
    inFlight += weight;
  }

  /** The calls that were in flight together are refused together, and count as one signal. */
  void refused(long id) {
    if (id > shrunkAfter) {
      shrunkAfter = lastSent;
      size = Math.max(LEAST, Math.min(size, inFlight) / 2);
    }
  }

  void served(long weight) {
    size = Math.min(MOST, size + weight / 16);
  }

  void ended(long weight) {
    inFlight -= weight;
  }
}
