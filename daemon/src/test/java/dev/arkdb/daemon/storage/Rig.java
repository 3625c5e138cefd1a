package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.FileIdentity;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.Worker;
import dev.arkdb.daemon.storage.rig.Driver;
import dev.arkdb.daemon.storage.rig.Entries;
import dev.arkdb.daemon.storage.rig.ManualWorker;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import dev.arkdb.daemon.storage.rig.SimulatedEngine;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A store on a simulated disk, with sizes so small that a few writes reach every mechanism. */
public final class Rig extends Driver {
  public static final StoreSizes SMALL = new StoreSizes(96 << 10, 32 << 10, 64 << 10, 64 << 10);

  public final SimulatedDisk disk;
  public final Map<String, ManualWorker> workers = new TreeMap<>();
  public final List<StorageException> failures = new ArrayList<>();
  public final Store store;
  public long saved;
  private final Queue<Runnable> events = new ArrayDeque<>();
  private long nanos;

  public Rig() {
    this(new SimulatedDisk(), 1);
  }

  public Rig(SimulatedDisk disk, long seed) {
    this(disk, seed, SMALL);
  }

  public Rig(SimulatedDisk disk, long seed, StoreSizes sizes) {
    this(disk, seed, sizes, Rig::neverWait);
  }

  /** A start that finds no room runs {@code waiting} instead of sleeping. */
  public Rig(SimulatedDisk disk, long seed, StoreSizes sizes, Consumer<Duration> waiting) {
    this.disk = disk;
    store = Store.open(platform(disk, seed, sizes, this::worker, waiting), sizes, this);
  }

  /** For the work on a directory that needs no running store. */
  public static Platform platform(SimulatedDisk disk) {
    return platform(disk, disk.usedBytes(), SMALL, name -> new ManualWorker(), Rig::neverWait);
  }

  private static Platform platform(
      SimulatedDisk disk,
      long seed,
      StoreSizes sizes,
      Function<String, Worker> workers,
      Consumer<Duration> waiting) {
    Engine.Opener engines =
        (name, mode) -> new SimulatedEngine(disk, name, mode, sizes.bufferBytes());
    return new Platform(
        disk,
        engines,
        name -> new FileIdentity(1, 1, 1),
        workers,
        new SplittableRandom(seed),
        waiting);
  }

  private static void neverWait(Duration time) {
    throw new AssertionError("The start found no room");
  }

  public static Offline.Summary verify(SimulatedDisk disk) {
    return Offline.verify(platform(disk), SMALL);
  }

  public ManualWorker worker(String name) {
    return workers.computeIfAbsent(name, key -> new ManualWorker());
  }

  @Override
  public Store store() {
    return store;
  }

  @Override
  public void saved(long change, long syncNanos) {
    assertThat(change).isGreaterThan(saved);
    saved = change;
  }

  @Override
  public void resume(Runnable event) {
    events.add(event);
  }

  @Override
  public void failed(StorageException e) {
    failures.add(e);
  }

  @Override
  public void awaitReads() {
    store.endTurn();
    workers.forEach(
        (name, worker) -> {
          if (name.startsWith("read")) {
            worker.drain();
          }
        });
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
    assertThat(events).as("reads that have come back").isNotEmpty();
    handleEvents();
  }

  private void handleEvents() {
    while (!events.isEmpty()) {
      events.remove().run();
    }
  }

  /** Appends a put, or a delete if the value is null. */
  public long append(String key, String value) {
    return store.save(new Change.Append(Entries.put(store.log().last().next(), key, value)));
  }

  public void commit() {
    store.save(new Change.Commit(store.log().last()));
  }

  /** Appends a put, commits it and makes it durable. */
  public void put(String key, String value) {
    append(key, value);
    commit();
    runWorkers();
  }

  /** Runs all but those named, which are as if stuck on the disk. */
  public void runWorkers(String... stuck) {
    store.flush();
    worker("journal").drain();
    store.endTurn();
    workers.forEach(
        (name, worker) -> {
          if (!List.of(stuck).contains(name)) {
            worker.drain();
          }
        });
    handleEvents();
  }

  public void tick(Duration time) {
    nanos += time.toNanos();
    store.tick(nanos);
  }

  /** Lets a second pass with nothing to do. */
  public void idle(String... stuck) {
    for (int i = 0; i < 4; i++) {
      runWorkers(stuck);
      tick(Duration.ofMillis(250));
    }
    runWorkers(stuck);
  }

  public void idle(int seconds) {
    IntStream.range(0, seconds).forEach(second -> idle());
  }

  /** Gives the store a few seconds to install the snapshot, and returns whether it has. */
  public boolean install(Storage.Snapshot snapshot, LogSummary history) {
    for (int tries = 0; tries < 3; tries++) {
      if (snapshot.install(history)) {
        return true;
      }
      idle();
    }
    return false;
  }

  public List<String> files(String prefix) {
    return disk.list().stream().filter(name -> name.startsWith(prefix)).toList();
  }

  public Rig afterPowerCut(long seed) {
    return new Rig(disk.afterPowerCut(new SplittableRandom(seed)), seed + 1000);
  }
}
