package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Row;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A store on a simulated disk, with sizes so small that a few writes reach every mechanism. */
final class Rig implements Store.Listener {
  static final Store.Settings SMALL = new Store.Settings(32 << 10, 32 << 10, 128 << 10, 64 << 10);

  final SimulatedDisk disk;
  final ManualWorker journal = new ManualWorker();
  final ManualWorker checkpoints = new ManualWorker();
  final List<StorageException> failures = new ArrayList<>();
  final Store store;
  long saved;
  private long nanos;

  Rig() {
    this(new SimulatedDisk(), 1);
  }

  Rig(SimulatedDisk disk, long seed) {
    this(disk, seed, SMALL);
  }

  Rig(SimulatedDisk disk, long seed, Store.Settings settings) {
    this.disk = disk;
    var platform = new Store.Platform(disk, journal, checkpoints, new SplittableRandom(seed));
    store = Store.open(platform, settings, this);
  }

  @Override
  public void saved(long change, long syncNanos) {
    assertThat(change).isGreaterThan(saved);
    saved = change;
  }

  @Override
  public void failed(StorageException e) {
    failures.add(e);
  }

  /** Appends a put, or a delete if the value is null. */
  long append(String key, String value) {
    return store.save(new Change.Append(Entries.put(store.log().last().next(), key, value)));
  }

  /** Appends a put, commits it and makes it durable. */
  void put(String key, String value) {
    append(key, value);
    store.save(new Change.Commit(store.log().last()));
    runWorkers();
  }

  String get(String key) {
    Row row = store.get(Bytes.utf8(key));
    return row == null ? null : row.value().toString();
  }

  void runWorkers() {
    store.flush();
    journal.drain();
    checkpoints.drain();
  }

  void tick(Duration time) {
    nanos += time.toNanos();
    store.tick(nanos);
  }

  /** Lets a second pass with nothing to do. */
  void idle() {
    for (int i = 0; i < 4; i++) {
      runWorkers();
      tick(Duration.ofMillis(250));
    }
    runWorkers();
  }

  Rig afterPowerCut(long seed) {
    return new Rig(disk.afterPowerCut(new SplittableRandom(seed)), seed + 1000);
  }
}
