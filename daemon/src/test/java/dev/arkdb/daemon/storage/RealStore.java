package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.Worker;
import dev.arkdb.daemon.storage.rig.Driver;
import dev.arkdb.daemon.storage.rig.Entries;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** A store in a real directory, driven as a set of one member would drive it. */
public final class RealStore extends Driver implements AutoCloseable {
  public final Store store;
  private final BlockingQueue<Runnable> events = new LinkedBlockingQueue<>();
  private final long origin = System.nanoTime();
  private final List<Worker> workers = new ArrayList<>();
  private long appended;
  private long saved;

  public RealStore(Path directory, StoreSizes sizes) {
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
  public Store store() {
    return store;
  }

  public void append(Entry entry) {
    appended = store.save(new Change.Append(entry));
  }

  /** Appends a put, or a delete if the value is null. */
  public void append(String key, byte[] value) {
    var mutation = new Write.Mutation(Bytes.utf8(key), value == null ? null : Bytes.wrap(value));
    append(Entries.write(store.log().last().next(), List.of(mutation)));
  }

  /** Waits until what was appended is saved, and commits it. */
  public void commit() {
    store.flush();
    runUntil(() -> saved >= appended && !store.isBehind());
    store.save(new Change.Commit(store.log().last()));
  }

  public void saveAndWait(Change change) {
    long number = store.save(change);
    store.flush();
    runUntil(() -> saved >= number);
  }

  public void drainWorkers() {
    workers.forEach(Worker::drain);
  }

  /** The test's own timeout bounds this. */
  public void runUntil(BooleanSupplier condition) {
    do {
      awaitReads();
    } while (!condition.getAsBoolean());
  }

  @Override
  public void awaitReads() {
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
