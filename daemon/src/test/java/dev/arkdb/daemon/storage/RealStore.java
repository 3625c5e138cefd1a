package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Entry;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A store in a real directory, driven as a set of one member would drive it. */
final class RealStore implements Store.Listener, AutoCloseable {
  final Store store;
  private final BlockingQueue<Long> reports = new LinkedBlockingQueue<>();
  private long appended;
  private long saved;

  RealStore(Path directory, Store.Settings settings) {
    store = Store.open(directory, settings, this);
  }

  void append(Entry entry) {
    appended = store.save(new Change.Append(entry));
  }

  /** Waits until what was appended is saved, and commits it. */
  void commit() {
    store.flush();
    try {
      do {
        store.tick(System.nanoTime());
        saved = Objects.requireNonNullElse(reports.poll(10, TimeUnit.MILLISECONDS), saved);
      } while (saved < appended);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
    store.save(new Change.Commit(store.log().last()));
  }

  @Override
  public void saved(long change, long syncNanos) {
    reports.add(change);
  }

  /** The next tick throws it. */
  @Override
  public void failed(StorageException e) {}

  @Override
  public void close() {
    store.close();
  }
}
