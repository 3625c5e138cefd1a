package dev.arkdb.cli.loading;

import dev.arkdb.cli.records.KeyedRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Gathers records into lists that each fit one write. */
public final class RecordBatches {
  private static final int OPERATIONS = 1_000;

  /** A larger record goes alone, since a collection with history counts each value twice. */
  private static final int BYTES = 512 << 10;

  private final Consumer<List<KeyedRecord>> taker;
  private final List<KeyedRecord> pending = new ArrayList<>();
  private int operations;
  private long bytes;

  public RecordBatches(Consumer<List<KeyedRecord>> taker) {
    this.taker = taker;
  }

  public void add(KeyedRecord record) {
    // A history holds a key three times, and a lease once more. The lease may need a grant.
    long weight = 4L * record.key().size() + record.value().size();
    int needed = record.expiry() == null ? 1 : 2;
    if (bytes + weight > BYTES || operations + needed > OPERATIONS) {
      flush();
    }
    pending.add(record);
    bytes += weight;
    operations += needed;
    if (operations == OPERATIONS) {
      flush();
    }
  }

  public void flush() {
    if (!pending.isEmpty()) {
      List<KeyedRecord> batch = List.copyOf(pending);
      pending.clear();
      operations = 0;
      bytes = 0;
      taker.accept(batch);
    }
  }
}
