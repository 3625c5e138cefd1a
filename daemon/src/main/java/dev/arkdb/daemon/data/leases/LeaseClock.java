package dev.arkdb.daemon.data.leases;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.Rows;
import org.jspecify.annotations.Nullable;

/**
 * The time by which leases end. It runs only while a primary can take renewals, so neither a
 * failover nor a stall counts against a holder (D2). Primaries log it and go on from what is
 * logged, so elections do not set it back to the start (D3).
 */
public final class LeaseClock {
  private static final long NANOS_PER_MILLI = 1_000_000;

  /** After an interruption, holders get so many election timeouts to find the primary. */
  private static final int GRACE = 3;

  private final long timeout;
  private long reading;
  private long readAt;
  private long logged;
  private long logEvery;
  private long graceUntil;

  /**
   * An entry with the clock that has yet to commit. Leases with a deadline before {@link
   * #witnessed} end when it has.
   */
  private @Nullable Gtid witness;

  private long witnessed;
  private long confirmed;

  /** Times are in nanoseconds. */
  public LeaseClock(Rows latest, long timeout, long now) {
    this.timeout = timeout;
    Row row = latest.get(StoredKeys.LEASE_CLOCK);
    logged = row == null ? 0 : row.value().numberAt(0) * NANOS_PER_MILLI;
    reading = logged;
    readAt = now;
    // Otherwise a run of short terms would never log the clock, and no lease would end.
    logEvery = timeout / 10;
    interrupt();
  }

  /** A long gap between two calls means that the process stood still. */
  public void advance(long now, boolean serving) {
    long gap = now - readAt;
    readAt = now;
    if (serving && gap <= timeout / 2) {
      reading += gap;
    } else {
      interrupt();
    }
  }

  private void interrupt() {
    graceUntil = reading + GRACE * timeout;
    witnessed = Math.min(witnessed, overdueBefore());
  }

  /** Rounded up, so that no lease is shorter than it asked to be. */
  public long millis() {
    return (reading + NANOS_PER_MILLI - 1) / NANOS_PER_MILLI;
  }

  /**
   * Leases with an earlier deadline are to end. An idle primary may not know that it is cut off, so
   * a time counts only once an entry that was logged then has committed.
   */
  public long confirmedBefore(Gtid commit) {
    if (witness != null && !commit.isBefore(witness)) {
      confirmed = witnessed;
      witness = null;
    }
    return confirmed;
  }

  /** During the grace, only leases that are overdue by the whole grace end. */
  private long overdueBefore() {
    return (reading < graceUntil ? reading - GRACE * timeout : reading) / NANOS_PER_MILLI;
  }

  public boolean isDueForLog(long firstDeadline) {
    boolean overdue = witness == null && firstDeadline < overdueBefore();
    return overdue || reading - logged >= logEvery;
  }

  /**
   * The clock is not logged while there are no leases, so a grant logs it. Otherwise the next
   * primary would go on from long before the deadline.
   */
  public void record(Draft draft) {
    draft.put(StoredKeys.LEASE_CLOCK, Bytes.numbers(reading / NANOS_PER_MILLI));
  }

  public void log(Draft draft) {
    record(draft);
    if (witness == null) {
      witness = draft.gtid;
      witnessed = overdueBefore();
    }
    logged = reading;
    logEvery = Math.min(2 * logEvery, timeout);
  }
}
