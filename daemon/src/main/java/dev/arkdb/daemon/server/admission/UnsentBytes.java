package dev.arkdb.daemon.server.admission;

import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** The memory of messages that are on their way out, and that their readers have yet to take. */
public final class UnsentBytes {
  /** A message below this size is sent even when the larger ones have to wait. */
  private static final int SMALL = 16 << 10;

  /** More than the largest message, so that large ones alone never keep a small one waiting. */
  private static final int BEYOND_LARGE = 3 << 20;

  private static final long PATIENCE_WHEN_FULL = TimeUnit.SECONDS.toNanos(1);
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(10);
  private static final long LONGEST_WAIT = TimeUnit.SECONDS.toNanos(60);

  /** The connection on which an account's messages leave. */
  public interface Reader {
    /** When it last took a fair number of bytes. */
    long readAt();

    /** Only closing the connection frees what is unsent: a stream's end would queue behind it. */
    void hangUp();
  }

  private final long limit;
  private final LongSupplier clock;
  private final Set<Account> owing = new LinkedHashSet<>();
  private long total;

  public UnsentBytes(long limit, LongSupplier clock) {
    this.limit = limit;
    this.clock = clock;
  }

  public long total() {
    return total;
  }

  /** An account for large messages up to about {@code cap}, or fewer when others hold much. */
  public Account open(Reader reader, long cap) {
    return new Account(reader, cap);
  }

  /** Readers that have stopped are borne with until something waits for their memory. */
  public void evictStuck() {
    long now = clock.getAsLong();
    for (Account account : List.copyOf(owing)) {
      long silence = now - Math.max(account.since, account.reader.readAt());
      boolean stuck = silence > PATIENCE || now - account.since > LONGEST_WAIT;
      if ((account.denied && stuck) || (total >= limit && silence > PATIENCE_WHEN_FULL)) {
        account.evict();
      }
    }
  }

  /**
   * Refusals and other small messages cannot wait, so a caller that never reads must be cut off.
   */
  private void enforceBound() {
    while (total > 2 * limit) {
      Collections.max(owing, Comparator.comparingLong(account -> account.bytes)).evict();
    }
  }

  public final class Account {
    private final Reader reader;
    private final long cap;
    private long bytes;
    private long since;
    private boolean denied;
    private boolean evicted;

    private Account(Reader reader, long cap) {
      this.reader = reader;
      this.cap = cap;
    }

    /** Whether to make a message of about this size now. If not, ask again after a release. */
    public boolean hasRoomFor(long size) {
      return size < SMALL
          ? noteRoom(bytes <= Math.max(0, Math.min(cap + BEYOND_LARGE, limit * 3 / 2 - total)))
          : fitsReserve(size) || hasRoomForAnything();
    }

    public boolean hasRoomForAnything() {
      return noteRoom(bytes < Math.min(cap, limit - total));
    }

    /**
     * Whether to keep an answer that has turned out larger than expected. If many such were kept,
     * they would use up the room of the small ones on a connection that many callers share.
     */
    boolean canHold(long size) {
      return size < SMALL || hasRoomFor(size);
    }

    /** As {@link #canHold}, for an answer that would have to be fetched again. */
    boolean canHoldFetched(long size) {
      return size < SMALL || fitsReserve(size) || (bytes < 4 * cap && total < limit);
    }

    /** A reader that keeps up may go past the limit, and the less the larger its message. */
    private boolean fitsReserve(long size) {
      return bytes < SMALL && total + 16 * size <= limit * 3 / 2;
    }

    private boolean noteRoom(boolean room) {
      denied |= !room;
      return room;
    }

    public void add(long size) {
      if (evicted) {
        return;
      }
      if (owing.add(this)) {
        since = clock.getAsLong();
      }
      bytes += size;
      total += size;
      enforceBound();
    }

    /** Returns whether something may have been waiting for the room. */
    public boolean release(long size) {
      if (evicted) {
        return false;
      }
      boolean wanted = denied || total >= limit;
      bytes -= size;
      total -= size;
      if (bytes == 0) {
        owing.remove(this);
      }
      if (size >= SMALL || bytes == 0) {
        since = clock.getAsLong();
        denied = false;
      }
      return wanted;
    }

    private void evict() {
      release(bytes);
      evicted = true;
      reader.hangUp();
    }

    public boolean isEvicted() {
      return evicted;
    }
  }
}
