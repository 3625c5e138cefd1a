package dev.arkdb.daemon.storage.disk;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Runs tasks one after another, away from the protocol thread. Tests run them by hand. */
public interface Worker extends AutoCloseable {
  void submit(Runnable task);

  /** Returns when every task submitted so far has run. */
  void drain();

  @Override
  void close();

  static Worker thread(String name) {
    ExecutorService executor =
        Executors.newSingleThreadExecutor(
            task -> {
              var thread = new Thread(task, name);
              thread.setDaemon(true);
              return thread;
            });
    return new Worker() {
      @Override
      public void submit(Runnable task) {
        executor.execute(task);
      }

      @Override
      public void drain() {
        CompletableFuture.runAsync(() -> {}, executor).join();
      }

      @Override
      public void close() {
        // An interrupt would close the file that the task is using, for every thread.
        executor.shutdown();
      }
    };
  }
}
