package dev.arkdb.daemon.server.peers;

import java.util.ArrayDeque;

/**
 * How much data may be on its way to one member. TCP fills every buffer along a slow path, and a
 * heartbeat would wait behind all of it. So the sender marks its stream, times the receipts, and
 * keeps in flight only what the path delivers within a short delay (S7).
 */
final class LinkWindow {
  private static final long LEAST = 16 << 10;
  private static final long AFTER_A_LULL = 64 << 10;
  private static final long MOST = 8 << 20;
  private static final long LARGEST_PIECE = 32 << 10;
  private static final int PATIENCE = 16;

  private record Mark(long offset, long inFlight, long sentAt) {}

  private final long delay;
  private final ArrayDeque<Mark> marks = new ArrayDeque<>();
  private long size = LEAST;
  private long sent;
  private long marked;
  private long markedAt;
  private long received;
  private long roundTrip;
  private int slowAtLeast;
  private long peak;
  private long peakSince;

  /** The delay is what the queues on the path may add to its round trip. */
  LinkWindow(long delay) {
    this.delay = delay;
    roundTrip = 3 * delay;
  }

  boolean hasRoom() {
    return sent - received < size;
  }

  int pieceBytes() {
    return (int) Math.min(size / 4, LARGEST_PIECE);
  }

  void sent(int bytes) {
    sent += bytes;
  }

  /** The mark to send after the bytes so far, or 0 if none is due. */
  long mark(long now) {
    boolean due = sent - marked >= size / 4 || !hasRoom() || now - markedAt >= delay;
    if (sent == marked || !due) {
      return 0;
    }
    marked = sent;
    markedAt = now;
    marks.add(new Mark(sent, sent - received, now));
    return sent;
  }

  void received(long offset, long now) {
    while (!marks.isEmpty() && marks.getFirst().offset() <= offset) {
      Mark mark = marks.removeFirst();
      received = mark.offset();
      adjust(mark.inFlight(), Math.max(1, now - mark.sentAt()));
    }
  }

  /** A size that has not been used lately says nothing of the path as it is now. */
  void age(long now) {
    if (now - peakSince >= 4 * delay) {
      size = Math.min(size, Math.max(AFTER_A_LULL, 2 * Math.max(peak, sent - received)));
      peak = 0;
      peakSince = now;
    }
  }

  private void adjust(long inFlight, long took) {
    peak = Math.max(peak, inFlight);
    // Receipts that stay slow with next to nothing in flight mean a longer path, and not a queue.
    // The bound keeps streams that share a path from taking each other's queues for its length.
    slowAtLeast = size == LEAST && took > roundTrip + delay ? slowAtLeast + 1 : 0;
    roundTrip = slowAtLeast > PATIENCE ? Math.min(took, 3 * delay) : Math.min(roundTrip, took);
    long fits = (long) (inFlight * Math.min(2, (double) (roundTrip + delay) / took));
    size = fits < inFlight ? Math.min(size, fits) : Math.max(size, fits);
    size = Math.max(LEAST, Math.min(size, MOST));
  }
}
