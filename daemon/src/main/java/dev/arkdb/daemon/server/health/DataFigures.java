package dev.arkdb.daemon.server.health;

import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.leases.LeaseWriter;
import dev.arkdb.daemon.data.reads.CachedRows;
import dev.arkdb.daemon.data.reads.Tally;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Measures the data for a scrape. No count of the keys is stored, since a plain put does not look
 * whether its key is new. So they are counted here, in steps, and the more seldom the more there
 * are.
 */
public final class DataFigures {
  private static final Bytes ETCD = Bytes.utf8(KeyLimits.ETCD_COLLECTION);
  private static final int STEP_ROWS = 5_000;

  /** After a count of several steps, the next waits so many times as long as that one took. */
  private static final int REST = 200;

  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(1);

  private final ProtocolThread thread;
  private final Replica replica;
  private final Metrics metrics;
  private CompletableFuture<Void> counted = CompletableFuture.completedFuture(null);
  private Gtid countedAt = Gtid.ZERO;
  private long startedAt;
  private long dueAt;

  public DataFigures(ProtocolThread thread, Replica replica, Metrics metrics) {
    this.thread = thread;
    this.replica = replica;
    this.metrics = metrics;
  }

  /** Call it on the protocol thread. The future completes when the gauges are current. */
  public CompletableFuture<Void> measure() {
    var read = new CompletableFuture<Void>();
    CachedRows.read(
        replica.committed(),
        () -> List.of(Span.of(StoredKeys.LEASE_COUNT), Revisions.spanOf(ETCD)),
        rows -> {
          metrics.describeData(LeaseWriter.count(rows), Revisions.of(rows, ETCD));
          return true;
        },
        done -> 0,
        done -> read.complete(null));
    Gtid position = replica.committed().position();
    if (counted.isDone() && thread.now() >= dueAt && !position.equals(countedAt)) {
      counted = new CompletableFuture<>();
      countedAt = position;
      startedAt = thread.now();
      count(StoredKeys.USERS, 0);
    }
    return CompletableFuture.allOf(read, counted);
  }

  private void count(Span left, long keys) {
    try (FrozenRows frozen = replica.committed().freeze(List.of(left))) {
      frozen.fetch(
          rows -> Tally.of(rows.keysOnly(), left, false, STEP_ROWS),
          tally -> 0,
          tally -> {
            Bytes next = tally.next();
            if (next == null) {
              metrics.describeKeys(keys + tally.rows());
              dueAt = keys == 0 ? 0 : thread.now() + REST * (thread.now() - startedAt);
              counted.complete(null);
            } else {
              thread.executeAfter(PAUSE, () -> count(left.notBelow(next), keys + tally.rows()));
            }
          });
    }
  }
}
