package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.collections.Applier;
import dev.arkdb.daemon.storage.collections.CommittedRows;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.collections.Reclaimer;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.Steps;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Journal;
import dev.arkdb.daemon.storage.oplog.Oplog;
import java.time.Duration;

/**
 * The log and the rows of a running store, with the work that goes on behind them. Installing a
 * snapshot replaces all of this at once. The protocol thread makes every call.
 */
final class LiveData {
  private static final long IDLE_NANOS = Duration.ofSeconds(3).toNanos();

  final Contents contents;
  final CommittedRows rows;
  final Checkpointer checkpointer;
  final Engine engine;
  private final StoreSizes sizes;
  private final Applier applier;
  private final Steps writes;
  private final Steps gauge;
  private final Reclaimer reclaimer;
  private final Scrubber scrubber;
  private volatile Engine.Figures figures;
  private Gtid lastSeen = Gtid.ZERO;
  private long changedAt;

  /** Reads on other threads, for which the files must stay. */
  int reads;

  LiveData(
      Disk disk,
      StoreSizes sizes,
      Workers workers,
      FirstFault fault,
      Journal journal,
      Contents contents,
      Applier applier) {
    this.sizes = sizes;
    this.contents = contents;
    this.applier = applier;
    engine = applier.engine();
    figures = engine.measure();
    writes = new Steps(workers.applier, fault);
    gauge = new Steps(workers.gauge, fault);
    rows = new CommittedRows(applier, writes, sizes.backlogBytes(), sizes.rowCacheBytes());
    var checkpoints = new Steps(workers.checkpoints, fault);
    checkpointer =
        new Checkpointer(disk, contents, journal, sizes, checkpoints, () -> figures.flushed());
    reclaimer = new Reclaimer(applier, workers.reclaimer, fault);
    scrubber = new Scrubber(disk, contents.oplog(), engine, workers.scrubber, fault);
  }

  Engine.Figures figures() {
    return figures;
  }

  long liveRowBytes() {
    return reclaimer.liveBytes(figures);
  }

  /** About what deleted rows take on the disk. */
  long deadBytes() {
    return reclaimer.deadFileBytes(figures);
  }

  boolean isOutOfRoom() {
    return writes.isOutOfRoom() || checkpointer.isOutOfRoom();
  }

  long activity() {
    Engine.Figures now = figures;
    return applier.applied().opid()
        + now.fileBytes()
        + now.scratchBytes()
        + contents.checkpoint().epoch().generation();
  }

  /** Call it a few times a second. */
  void doChores(long nanos, Room room) {
    room.countRound();
    writes.retry();
    contents.oplog().trim();
    checkpointer.tick(nanos, room.isPressed());
    Storage.Space space = room.space();
    applier.weighEveryDelete(space.spareBytes() < space.rowBytes());
    reclaimer.tick(nanos, figures, room.isNearlyFull(), room.isPressed());
    scrubber.tick(nanos);
    if (gauge.isDone()) {
      Gtid wanted = flushWanted(nanos, room.isPressed());
      gauge.add(() -> measure(wanted));
    }
  }

  /**
   * The engine flushes by itself when its buffer is full. But entries that change little do not
   * fill it, and a start would have to replay them all. And once writes stop, trimmed files would
   * stay for good.
   */
  private Gtid flushWanted(long nanos, boolean pressed) {
    Oplog oplog = contents.oplog();
    if (!oplog.last().equals(lastSeen)) {
      lastSeen = oplog.last();
      changedAt = nanos;
    }
    Gtid longAgo = oplog.recent(2 * sizes.bufferBytes());
    return pressed || nanos - changedAt >= IDLE_NANOS ? Gtid.max(longAgo, oplog.base()) : longAgo;
  }

  private void measure(Gtid flushWanted) {
    Engine.Figures now = engine.measure();
    figures = now;
    if (now.flushed().isBefore(flushWanted) && !applier.applied().isBefore(flushWanted)) {
      // With no room, the engine is already waiting to flush.
      StorageException.findsRoom(engine::beginFlush);
    }
  }

  /** Leaves nothing for the next start to replay, as far as there is room. */
  void settle(long durableChange) {
    engine.cancelCompaction();
    checkpointer.checkpointNow();
    rows.release(durableChange, true);
    if (writes.finish()) {
      StorageException.findsRoom(engine::flush);
    }
  }

  /** Stops the work behind data that a snapshot has replaced. */
  void retire() {
    writes.cancel();
    engine.cancelCompaction();
  }

  boolean isUnused() {
    return reads == 0
        && writes.isDone()
        && gauge.isDone()
        && !reclaimer.isRunning()
        && !scrubber.isRunning();
  }

  /** Any thread may call this, once nothing uses the data. */
  void delete(Disk disk) {
    engine.close();
    contents.checkpoint().files().forEach(disk::delete);
  }
}
