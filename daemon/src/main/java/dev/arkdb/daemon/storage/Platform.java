package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.collections.RocksEngine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FileIdentity;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.Worker;
import dev.arkdb.daemon.storage.journal.Epoch;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** Everything about a directory that is not deterministic. Tests put their own in its place. */
record Platform(
    Disk disk,
    Engine.Opener engines,
    Function<String, FileIdentity> identities,
    Function<String, Worker> workers,
    RandomGenerator random,
    Consumer<Duration> pause) {

  /** Takes the directory's lock, until the disk is closed. */
  static Platform lock(Path directory, StoreSizes sizes) {
    LocalDisk disk = LocalDisk.lock(directory);
    return new Platform(
        disk,
        RocksEngine.in(disk, sizes.bufferBytesOn(disk), sizes.cacheBytes()),
        name -> FileIdentity.of(disk.nativePath().resolve(name)),
        name -> Worker.thread("ark-" + name),
        new SecureRandom(),
        Platform::sleep);
  }

  static void sleep(Duration time) {
    try {
      Thread.sleep(time.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new StorageException(StorageException.Kind.IO, "The wait for room was interrupted.", e);
    }
  }

  long newStorageId() {
    long id = random.nextLong();
    return id == 0 ? 1 : id;
  }

  /** An epoch in which no record that the journals hold counts. */
  Epoch epochAfter(Epoch last) {
    return new Epoch(random.nextLong(), last.generation() + 1);
  }
}
