package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.Worker;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** A store in a real directory, driven as a set of one member would drive it. */
final class RealStore extends Driver implements AutoCloseable {
  final Store store;
  private final BlockingQueue<Runnable> events = new LinkedBlockingQueue<>();
  private final long origin = System.nanoTime();
  private final List<Worker> workers = new ArrayList<>();
  private long appended;
  private long saved;

  RealStore(Path directory, StoreSizes sizes) {
    Platform real = Platform.lock(directory, sizes);
    Function<String, Worker> noted =
        name -> {
          workers.add(real.workers().apply(name));
          return workers.get(workers.size() - 1);
        };
    var platform =
        new Platform(
            real.disk(), real.engines(), real.identities(), noted, real.random(), real.pause());
    store = Store.open(platform, sizes, this);
  }

  @Override
  Store store() {
    return store;
  }

  void append(Entry entry) {
    appended = store.save(new Change.Append(entry));
  }

  /** Appends a put, or a delete if the value is null. */
  void append(String key, byte[] value) {
    var mutation = new Write.Mutation(Bytes.utf8(key), value == null ? null : Bytes.wrap(value));
    append(Entries.write(store.log().last().next(), List.of(mutation)));
  }

  /** Waits until what was appended is saved, and commits it. */
  void commit() {
    store.flush();
    runUntil(() -> saved >= appended && !store.isBehind());
    store.save(new Change.Commit(store.log().last()));
  }

  void saveAndWait(Change change) {
    long number = store.save(change);
    store.flush();
    runUntil(() -> saved >= number);
  }

  void drainWorkers() {
    workers.forEach(Worker::drain);
  }

  /** The test's own timeout bounds this. */
  void runUntil(BooleanSupplier condition) {
    do {
      awaitReads();
    } while (!condition.getAsBoolean());
  }

  @Override
  void awaitReads() {
    store.tick(System.nanoTime() - origin);
    store.endTurn();
    try {
      for (Runnable event = events.poll(10, TimeUnit.MILLISECONDS); event != null; ) {
        event.run();
        event = events.poll();
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void saved(long change, long syncNanos) {
    events.add(() -> saved = change);
  }

  @Override
  public void resume(Runnable event) {
    events.add(event);
  }

  /** The next tick throws it. */
  @Override
  public void failed(StorageException e) {}

  @Override
  public void close() {
    store.close();
  }
}
