package dev.arkdb.daemon.storage.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.storage.disk.Worker;
import java.util.ArrayDeque;
import java.util.Queue;

/** A worker that runs a task only when the test, or a caller that waits for it, says so. */
public final class ManualWorker implements Worker {
  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private boolean running;

  @Override
  public void submit(Runnable task) {
    tasks.add(task);
  }

  /** Does nothing from inside one of its own tasks, as a single thread could not. */
  public void runOne() {
    if (!running && !tasks.isEmpty()) {
      running = true;
      try {
        tasks.remove().run();
      } finally {
        running = false;
      }
    }
  }

  @Override
  public void drain() {
    assertThat(running).as("a worker waits for itself").isFalse();
    while (!tasks.isEmpty()) {
      runOne();
    }
  }

  @Override
  public void close() {}
}
