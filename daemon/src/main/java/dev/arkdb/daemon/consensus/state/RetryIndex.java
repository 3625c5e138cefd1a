package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.Arrays;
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
  private static final int FIELDS = 4;

  private final int capacity;
  private final long[] ring;

  /** Open addressing. Each cell holds a slot of the ring plus one, or 0. */
  private final int[] table;

  private int oldest;
  private int size;
  private Gtid horizon = Gtid.ZERO;

  RetryIndex(int capacity) {
    this.capacity = capacity;
    ring = new long[capacity * FIELDS];
    table = new int[Integer.highestOneBit(capacity) * 4];
  }

  /** Every retry id in the log after this position is in the index. */
  public Gtid horizon() {
    return horizon;
  }

  void reset(Gtid newHorizon) {
    Arrays.fill(table, 0);
    size = 0;
    horizon = newHorizon;
  }

  void add(Entry entry) {
    Write.Retry retry = entry.body() instanceof Write write ? write.retry() : null;
    if (retry == null) {
      return;
    }
    if (size == capacity) {
      horizon = Gtid.max(horizon, gtid(oldest));
      unlink(oldest);
      oldest = (oldest + 1) % capacity;
      size--;
    }
    int slot = (oldest + size++) % capacity;
    ring[slot * FIELDS + CLIENT] = retry.client();
    ring[slot * FIELDS + SEQUENCE] = retry.sequence();
    ring[slot * FIELDS + TERM] = entry.gtid().term();
    ring[slot * FIELDS + OPID] = entry.gtid().opid();
    int cell = home(slot);
    while (table[cell] != 0) {
      cell = next(cell);
    }
    table[cell] = slot + 1;
  }

  public @Nullable Gtid find(Write.Retry retry) {
    for (int cell = home(retry.client(), retry.sequence()); table[cell] != 0; cell = next(cell)) {
      int slot = table[cell] - 1;
      if (ring[slot * FIELDS + CLIENT] == retry.client()
          && ring[slot * FIELDS + SEQUENCE] == retry.sequence()) {
        return gtid(slot);
      }
    }
    return null;
  }

  void truncateAfter(Gtid last) {
    while (size > 0 && gtid((oldest + size - 1) % capacity).isAfter(last)) {
      unlink((oldest + --size) % capacity);
    }
    horizon = Gtid.min(horizon, last);
  }

  /** Empties the slot's cell, and moves up those whose search would now stop short at the hole. */
  private void unlink(int slot) {
    int hole = home(slot);
    while (table[hole] != slot + 1) {
      hole = next(hole);
    }
    int mask = table.length - 1;
    for (int cell = next(hole); table[cell] != 0; cell = next(cell)) {
      if (((cell - home(table[cell] - 1)) & mask) >= ((cell - hole) & mask)) {
        table[hole] = table[cell];
        hole = cell;
      }
    }
    table[hole] = 0;
  }

  private Gtid gtid(int slot) {
    return new Gtid(ring[slot * FIELDS + TERM], ring[slot * FIELDS + OPID]);
  }

  private int home(int slot) {
    return home(ring[slot * FIELDS + CLIENT], ring[slot * FIELDS + SEQUENCE]);
  }

  private int home(long client, long sequence) {
    long golden = 0x9E3779B97F4A7C15L;
    return (int) (((client * golden + sequence) * golden) >>> 33) & (table.length - 1);
  }

  private int next(int cell) {
    return (cell + 1) & (table.length - 1);
  }
}
