package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.Steps;
import dev.arkdb.daemon.storage.disk.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** A snapshot that a worker writes as it arrives. Only the last step is the protocol thread's. */
final class IncomingSnapshot implements Storage.Snapshot {
  /** What the store does for a snapshot. */
  interface Owner {
    boolean isFull();

    /** The most that the snapshot's oplog may take. */
    long oplogBytes();

    /** Has the protocol thread look again. Any thread may call this. */
    void wake();

    /** Puts the finished data to use, unless it cannot yet. */
    boolean replaceWith(Staging staging, LogSummary history);
  }

  private final Staging staging;
  private final Steps steps;
  private final Worker worker;
  private final FirstFault fault;
  private final Owner owner;
  private final AtomicInteger partsLeft = new AtomicInteger();
  private volatile boolean finished;
  private boolean finishing;
  private boolean over;

  IncomingSnapshot(Staging staging, Worker worker, FirstFault fault, Owner owner) {
    this.staging = staging;
    this.worker = worker;
    this.fault = fault;
    this.owner = owner;
    steps = new Steps(worker, fault);
  }

  boolean isOutOfRoom() {
    return !over && steps.isOutOfRoom();
  }

  void retry() {
    steps.retry();
  }

  @Override
  public void add(List<Row> rows, List<Entry> entries) {
    Invariant.check(!over && !finishing, "only a snapshot that is under way is filled");
    partsLeft.incrementAndGet();
    long oplogBytes = owner.oplogBytes();
    steps.add(() -> staging.limitOplogTo(oplogBytes));
    steps.add(() -> staging.log(entries));
    steps.add(
        () -> {
          var updates = new ArrayList<Update>();
          rows.forEach(row -> updates.add(Update.of(row)));
          updates.addAll(Update.of(entries));
          staging.write(updates);
        });
    steps.add(
        () -> {
          staging.seal();
          partsLeft.decrementAndGet();
          owner.wake();
        });
  }

  /** One part may be on its way while the last is written. */
  @Override
  public boolean takesMore() {
    return partsLeft.get() <= 1 && !owner.isFull();
  }

  @Override
  public boolean install(LogSummary history) {
    Invariant.check(!over, "only a snapshot that is under way is installed");
    if (!finishing) {
      finishing = true;
      steps.add(
          () -> {
            staging.checkAgainst(history);
            staging.finish(history.commit());
            finished = true;
            owner.wake();
          });
    }
    over = fault.call(() -> finished && owner.replaceWith(staging, history));
    return over;
  }

  @Override
  public void abandon() {
    if (!over) {
      over = true;
      steps.cancel();
      // After a fault, a checkpoint that lists these files may or may not be in place.
      worker.submit(
          () -> {
            if (fault.hasFailed()) {
              staging.close();
            } else {
              fault.inBackground(staging::discard);
            }
          });
    }
  }
}
