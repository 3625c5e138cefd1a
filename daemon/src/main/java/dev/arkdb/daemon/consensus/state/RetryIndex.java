package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import org.jspecify.annotations.Nullable;

/**
 * Finds the entry that a retry id already has (A7). It is derived from the log, so it rolls back
 * and travels with it. A ring of plain numbers keeps it small and out of the collector's way.
 */
public final class RetryIndex {
  private static final int CLIENT = 0;
  private static final int SEQUENCE = 1;
  private static final int TERM = 2;
  private static final int OPID = 3;

  /** The serial number of the next older id in the same bucket. */
  private static final int OLDER = 4;

  private static final int FIELDS = 5;
  private static final int FIRST_SLOTS = 8;

  /** So many of one client's ids in a row have neighbouring buckets, which spares cache misses. */
  private static final int RUN_BITS = 8;

  private final int capacity;

  /** The ids have serial numbers from 1, in the order of the log. */
  private long[] ring = new long[FIRST_SLOTS * FIELDS];

  /** The newest id of each. A chain ends at a number below the oldest, so forgetting is free. */
  private long[] buckets = new long[FIRST_SLOTS];

  private long oldest = 1;
  private long next = 1;
  private Gtid horizon = Gtid.ZERO;

  RetryIndex(int capacity) {
    this.capacity = capacity;
  }

  /** Every retry id in the log after this position is in the index. */
  public Gtid horizon() {
    return horizon;
  }

  void reset(Gtid newHorizon) {
    oldest = next;
    horizon = newHorizon;
  }

  void add(Entry entry) {
    Write.Retry retry = entry.body() instanceof Write write ? write.retry() : null;
    if (retry == null) {
      return;
    }
    if (next - oldest == capacity) {
      horizon = Gtid.max(horizon, gtid(oldest++));
    } else if (next - oldest == buckets.length) {
      grow();
    }
    int at = offset(next);
    ring[at + CLIENT] = retry.client();
    ring[at + SEQUENCE] = retry.sequence();
    ring[at + TERM] = entry.gtid().term();
    ring[at + OPID] = entry.gtid().opid();
    link(next++);
  }

  public @Nullable Gtid find(Write.Retry retry) {
    long serial = buckets[bucket(retry.client(), retry.sequence())];
    while (serial >= oldest) {
      int at = offset(serial);
      if (ring[at + CLIENT] == retry.client() && ring[at + SEQUENCE] == retry.sequence()) {
        return gtid(serial);
      }
      serial = ring[at + OLDER];
    }
    return null;
  }

  void truncateAfter(Gtid last) {
    while (next > oldest && gtid(next - 1).isAfter(last)) {
      int at = offset(--next);
      buckets[bucket(ring[at + CLIENT], ring[at + SEQUENCE])] = ring[at + OLDER];
    }
    horizon = Gtid.min(horizon, last);
  }

  private void link(long serial) {
    int at = offset(serial);
    int bucket = bucket(ring[at + CLIENT], ring[at + SEQUENCE]);
    ring[at + OLDER] = buckets[bucket];
    buckets[bucket] = serial;
  }

  private void grow() {
    long[] before = ring;
    int slots = buckets.length;
    ring = new long[2 * slots * FIELDS];
    buckets = new long[2 * slots];
    for (long serial = oldest; serial < next; serial++) {
      System.arraycopy(before, (int) (serial & (slots - 1)) * FIELDS, ring, offset(serial), FIELDS);
      link(serial);
    }
  }

  private Gtid gtid(long serial) {
    return new Gtid(ring[offset(serial) + TERM], ring[offset(serial) + OPID]);
  }

  private int offset(long serial) {
    return (int) (serial & (buckets.length - 1)) * FIELDS;
  }

  private int bucket(long client, long sequence) {
    long golden = 0x9E3779B97F4A7C15L;
    long run = ((client * golden + (sequence >>> RUN_BITS)) * golden) >>> 33;
    return (int) (run + (sequence & ((1 << RUN_BITS) - 1))) & (buckets.length - 1);
  }
}
