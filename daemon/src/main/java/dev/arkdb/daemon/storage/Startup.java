package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gets a directory ready for a running store: makes it, migrates it, or recovers it. */
final class Startup {
  private static final Logger LOG = LoggerFactory.getLogger(Startup.class);
  private static final int FIRST_MARKED_FORMAT = 3;
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(1);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

  private Startup() {}

  /** Even the directory or its lock file may find no room. */
  static Platform lock(Path directory, StoreSizes sizes, Store.Listener listener) {
    return awaitRoom(() -> Platform.lock(directory, sizes), Platform::sleep, listener);
  }

  /** On a full disk, it tries again until there is room. */
  static Directory open(Platform platform, StoreSizes sizes, Store.Listener listener) {
    var migration = new Migration(platform, sizes, listener::opening);
    return awaitRoom(
        () -> openOnce(platform, sizes, migration, listener::opening), platform.pause(), listener);
  }

  private static <T> T awaitRoom(
      Supplier<T> attempt, Consumer<Duration> sleep, Store.Listener listener) {
    for (Duration pause = FIRST_PAUSE; ; ) {
      try {
        return attempt.get();
      } catch (StorageException e) {
        if (e.kind() != StorageException.Kind.FULL) {
          throw e;
        }
        String news = e.getMessage() + " The member waits, and starts when there is room.";
        if (pause.equals(FIRST_PAUSE)) {
          LOG.warn("{}", news);
        }
        listener.opening(news);
        sleep.accept(pause);
        pause = Collections.min(List.of(pause.plus(FIRST_PAUSE), LONGEST_PAUSE));
      }
    }
  }

  /** Fails on a full disk. */
  static Directory openOnce(Platform platform, StoreSizes sizes) {
    return openOnce(platform, sizes, new Migration(platform, sizes, news -> {}), news -> {});
  }

  private static Directory openOnce(
      Platform platform, StoreSizes sizes, Migration migration, Consumer<String> progress) {
    Disk disk = platform.disk();
    Directory directory = null;
    try {
      if (!Directory.exists(disk)) {
        Directory.create(platform, sizes, staging -> Gtid.ZERO);
      } else if (Migration.isNeeded(disk)) {
        migration.run();
      } else if (Manifest.format(disk) < FIRST_MARKED_FORMAT) {
        new Mark(platform).renew();
      }
      directory = new Directory(platform, sizes, Engine.Mode.WRITE);
      Migration.turnAwayFormatOne(disk);
      if (disk.list().contains(Directory.DAMAGE_NOTE)) {
        progress.accept("Checking every file, since damage was found before.");
        directory.checkFiles();
        disk.delete(Directory.DAMAGE_NOTE);
      }
      directory.start();
      return directory;
    } catch (RuntimeException e) {
      if (directory != null) {
        directory.close();
      }
      throw e instanceof UnknownFeature ? StorageException.of(e) : e;
    }
  }
}
