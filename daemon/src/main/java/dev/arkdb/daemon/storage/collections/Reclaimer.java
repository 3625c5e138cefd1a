package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.Worker;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Gives back the room of deleted rows. RocksDB compacts only as new writes push it to, so an
 * emptied set that is left alone would stay as large as it was.
 */
public final class Reclaimer {
  private static final long QUIET_NANOS = Duration.ofSeconds(2).toNanos();
  private static final long LONGEST_WAIT_NANOS = Duration.ofSeconds(30).toNanos();
  private static final long LEAST_BYTES = 1 << 20;

  /** A compaction is worth its cost when one part in so many is dead. */
  private static final int SHARE = 8;

  private static final int LONGEST_PROBE = 8 << 20;

  /** After a compaction, it rests for so many times as long. */
  private static final int REST = 4;

  private final Applier applier;
  private final Worker worker;
  private final FirstFault fault;
  private volatile boolean running;

  /** The estimate at the last look that found a compaction not worthwhile. */
  private volatile long dismissed;

  private boolean resting;
  private long seen;
  private long changedAt;
  private long startedAt;
  private long dueAt;

  public Reclaimer(Applier applier, Worker worker, FirstFault fault) {
    this.applier = applier;
    this.worker = worker;
    this.fault = fault;
  }

  public boolean isRunning() {
    return running;
  }

  /** About the size of the rows that are not deleted, before compression. */
  public long liveBytes(Engine.Figures figures) {
    return Math.max(0, figures.rowBytes() + figures.memoryBytes() - applier.deadBytes());
  }

  /** About what the deleted rows take after compression. */
  public long deadFileBytes(Engine.Figures figures) {
    double all = figures.rowBytes() + figures.memoryBytes();
    double share = Math.min(1, applier.deadBytes() / Math.max(1, all));
    return (long) (share * (figures.fileBytes() + figures.memoryBytes()));
  }

  /**
   * When room is short, any gain is worth having, and soon.
   *
   * @param pressed whether writes would use up the room before the deletes have come to rest
   */
  public void tick(long nanos, Engine.Figures figures, boolean shortOfRoom, boolean pressed) {
    if (running) {
      return;
    }
    if (!resting) {
      resting = true;
      dueAt = nanos + (startedAt == 0 || shortOfRoom ? 0 : REST * (nanos - startedAt));
    }
    long dead = applier.deadBytes();
    if (dead != seen) {
      seen = dead;
      changedAt = nanos;
    }
    boolean worthwhile = dead >= LEAST_BYTES && (shortOfRoom || dead >= figures.rowBytes() / SHARE);
    boolean settled = nanos - changedAt >= QUIET_NANOS || nanos - dueAt >= LONGEST_WAIT_NANOS;
    // A compaction rewrites everything, so it is not hurried for a trifle.
    boolean urgent = pressed && dead >= Math.max(LEAST_BYTES, figures.rowBytes() / (4 * SHARE));
    if (dead == 0 || (dead == dismissed && !worthwhile && !urgent)) {
      dueAt = Math.max(dueAt, nanos);
    } else if (urgent || (settled && nanos >= dueAt)) {
      running = true;
      resting = false;
      startedAt = nanos;
      worker.submit(() -> fault.inBackground(() -> reclaim(dead, worthwhile || urgent, figures)));
    }
  }

  private void reclaim(long dead, boolean worthwhile, Engine.Figures figures) {
    if (!worthwhile && !holdsFarLessThan(figures.fileBytes())) {
      dismissed = dead;
    } else if (applier.engine().compact()) {
      applier.reclaimed(dead);
      dismissed = 0;
    }
    running = false;
  }

  /** The estimate misses the old versions of rows that were larger before they were deleted. */
  private boolean holdsFarLessThan(long fileBytes) {
    var room = new AtomicLong(Math.min(fileBytes / SHARE, LONGEST_PROBE));
    if (room.get() < LEAST_BYTES) {
      return false;
    }
    try (Engine.Moment moment = applier.engine().now()) {
      moment.scan(Span.ALL, false, row -> room.addAndGet(-row.weight()) > 0);
    }
    return room.get() > 0;
  }
}
