package dev.arkdb.daemon.storage;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Remembers the first failure. After it nothing more is written or reported durable: memory may be
 * half changed, and a sync that failed once can seem to work the second time.
 */
final class Health {
  private final Store.Listener listener;
  private final Consumer<StorageException> onDamage;
  private final AtomicReference<StorageException> failure = new AtomicReference<>();

  Health(Store.Listener listener, Consumer<StorageException> onDamage) {
    this.listener = listener;
    this.onDamage = onDamage;
  }

  Store.Listener listener() {
    return listener;
  }

  boolean hasFailed() {
    return failure.get() != null;
  }

  void check() {
    StorageException first = failure.get();
    if (first != null) {
      throw first;
    }
  }

  /** Runs a call of the protocol thread, which learns of a failure by the exception. */
  <T> T call(Supplier<T> call) {
    check();
    try {
      return call.get();
    } catch (RuntimeException | Error e) {
      fail(StorageException.of(e));
      throw e;
    }
  }

  void run(Runnable call) {
    call(
        () -> {
          call.run();
          return true;
        });
  }

  void inBackground(Runnable task) {
    try {
      if (!hasFailed()) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      StorageException fault = StorageException.of(e);
      if (fail(fault)) {
        listener.failed(fault);
      }
    }
  }

  private boolean fail(StorageException e) {
    boolean first = failure.compareAndSet(null, e);
    if (first && e.kind() == StorageException.Kind.DAMAGED) {
      onDamage.accept(e);
    }
    return first;
  }
}
