package dev.arkdb.daemon.storage.disk;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Work for a worker, in order, that waits for room on a full disk. A step that finds none is run
 * again later, so each must bear repeating.
 */
public final class Steps {
  private final Worker worker;
  private final FirstFault fault;
  private final Queue<Runnable> steps = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean submitted = new AtomicBoolean();
  private volatile boolean outOfRoom;
  private volatile boolean cancelled;

  public Steps(Worker worker, FirstFault fault) {
    this.worker = worker;
    this.fault = fault;
  }

  public void add(Runnable step) {
    steps.add(step);
    if (!outOfRoom) {
      submit();
    }
  }

  /** If so, all that the steps did is visible to the caller. */
  public boolean isDone() {
    return steps.isEmpty();
  }

  public boolean isOutOfRoom() {
    return outOfRoom;
  }

  /** Tries again the step that found no room. */
  public void retry() {
    if (outOfRoom) {
      submit();
    }
  }

  /** Waits until every step has run, or one has found no room. Returns whether all have. */
  public boolean finish() {
    retry();
    worker.drain();
    fault.check();
    return isDone();
  }

  /** Drops the steps that have not begun, and all later ones. */
  public void cancel() {
    cancelled = true;
    submit();
  }

  private void submit() {
    if (submitted.compareAndSet(false, true)) {
      worker.submit(() -> fault.inBackground(this::run));
    }
  }

  private void run() {
    submitted.set(false);
    for (Runnable step; !fault.hasFailed() && (step = steps.peek()) != null; steps.remove()) {
      outOfRoom = !cancelled && !StorageException.findsRoom(step);
      if (outOfRoom) {
        return;
      }
    }
  }
}
