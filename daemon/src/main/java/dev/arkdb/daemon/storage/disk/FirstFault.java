package dev.arkdb.daemon.storage.disk;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Remembers the first failure. After it nothing more is written or reported durable: memory may be
 * half changed, and a sync that failed once can seem to work the second time.
 */
public final class FirstFault {
  private final Consumer<StorageException> onBackgroundFault;
  private final Consumer<StorageException> onDamage;
  private final AtomicReference<StorageException> failure = new AtomicReference<>();

  public FirstFault(
      Consumer<StorageException> onBackgroundFault, Consumer<StorageException> onDamage) {
    this.onBackgroundFault = onBackgroundFault;
    this.onDamage = onDamage;
  }

  public boolean hasFailed() {
    return failure.get() != null;
  }

  public void check() {
    StorageException first = failure.get();
    if (first != null) {
      throw first;
    }
  }

  /** Runs a call of the protocol thread, which learns of a failure by the exception. */
  public <T> T call(Supplier<T> call) {
    check();
    try {
      return call.get();
    } catch (RuntimeException | Error e) {
      fail(StorageException.of(e));
      throw e;
    }
  }

  public void run(Runnable call) {
    call(
        () -> {
          call.run();
          return true;
        });
  }

  public void inBackground(Runnable task) {
    try {
      if (!hasFailed()) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      var unused = note(StorageException.of(e));
    }
  }

  /** Takes a fault that any thread has met, and returns it to be thrown. */
  public StorageException note(StorageException e) {
    if (fail(e)) {
      onBackgroundFault.accept(e);
    }
    return e;
  }

  private boolean fail(StorageException e) {
    boolean first = failure.compareAndSet(null, e);
    if (first && e.kind() == StorageException.Kind.DAMAGED) {
      onDamage.accept(e);
    }
    return first;
  }
}
