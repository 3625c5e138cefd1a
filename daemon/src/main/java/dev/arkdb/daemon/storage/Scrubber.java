package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.Worker;
import dev.arkdb.daemon.storage.oplog.Oplog;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Reads one file after another for its checksums, so that damage to data that nobody reads is found
 * while the other members still have it. Each round takes one of the oplog and one of the
 * collections.
 */
final class Scrubber {
  /** About 25 GB a day. */
  private static final long NANOS_PER_BYTE = 3_400;

  private static final long LEAST_PAUSE_NANOS = Duration.ofSeconds(1).toNanos();

  private final Disk disk;
  private final Oplog oplog;
  private final Engine engine;
  private final Worker worker;
  private final FirstFault fault;
  private Oplog.@Nullable FileRead reading;
  private Gtid checkedThrough = Gtid.ZERO;
  private volatile boolean running;
  private volatile long dueAt;

  Scrubber(Disk disk, Oplog oplog, Engine engine, Worker worker, FirstFault fault) {
    this.disk = disk;
    this.oplog = oplog;
    this.engine = engine;
    this.worker = worker;
    this.fault = fault;
  }

  boolean isRunning() {
    return running;
  }

  void tick(long nanos) {
    if (running) {
      return;
    }
    if (reading != null) {
      reading.end();
      reading = null;
    }
    if (nanos < dueAt) {
      return;
    }
    Gtid from = Gtid.max(checkedThrough, oplog.base());
    Oplog.FileRead file = oplog.isSealed(from) ? oplog.beginRead(from, 0) : null;
    checkedThrough = file == null ? Gtid.ZERO : file.first().last();
    reading = file;
    running = true;
    worker.submit(() -> fault.inBackground(() -> check(file, nanos)));
  }

  private void check(Oplog.@Nullable FileRead file, long startedAt) {
    long bytes = engine.checkNextFile();
    if (file != null) {
      file.first().checkPages(disk);
      bytes += file.first().fileBytes();
    }
    dueAt = startedAt + Math.max(LEAST_PAUSE_NANOS, bytes * NANOS_PER_BYTE);
    running = false;
  }
}
