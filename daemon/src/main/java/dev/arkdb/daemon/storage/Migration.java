package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.format1.OldDirectory;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a directory from format 1 to format 3. It builds the new files beside the old ones, which
 * it only reads, and then renames the new checkpoint over the old data file. Until that step the
 * old release can still open the directory. The journals and the rollback files stay as they are.
 */
final class Migration {
  private static final Logger LOG = LoggerFactory.getLogger(Migration.class);
  private static final long REPORT_NANOS = Duration.ofSeconds(2).toNanos();

  private final Platform platform;
  private final Disk disk;
  private final StoreSizes sizes;
  private final Consumer<String> progress;
  private long reportedAt = System.nanoTime();

  /** The room that it takes, kept from one try to the next. It is 0 until measured. */
  private long needed;

  Migration(Platform platform, StoreSizes sizes, Consumer<String> progress) {
    this.platform = platform;
    this.sizes = sizes;
    this.progress = progress;
    disk = platform.disk();
  }

  static boolean isNeeded(Disk disk) {
    return Manifest.format(disk) == 1;
  }

  /**
   * A release of format 1 looks for its redo file before it reads any header, and without one would
   * report damage instead of a newer format. So the file stays, as a bare header.
   */
  static void turnAwayFormatOne(Disk disk) {
    try (Disk.File redo = disk.open(OldDirectory.REDO)) {
      if (redo.size() != FileHeader.SIZE) {
        redo.truncate(0);
        redo.write(0, FileHeader.REDO.encode());
      }
    }
  }

  void run() {
    try (var old = new OldDirectory(disk)) {
      Directory.deleteAllBut(disk, Set.of());
      checkRoom(old);
      new Mark(platform).renew();
      if (disk.list().contains(Directory.DAMAGE_NOTE)) {
        old.checkPages();
      }
      report("Migrating " + disk.describe("") + " to format 3. It is safe to interrupt this.");
      var staging = new Staging(platform, sizes, new NumberedFiles(disk), old.oplogBase());
      try {
        copy(old, staging);
      } catch (RuntimeException e) {
        staging.discard();
        throw e;
      }
      staging.close();
      staging.checkpoint(old.storageId(), old.epoch(), old.changes(), old.log()).install(disk);
      report("The migration to format 3 is complete.");
    }
  }

  /** The old file may be mostly free space, but finding that out means reading every row. */
  private void checkRoom(OldDirectory old) {
    if (disk.totalBytes() == 0 || disk.freeBytes() >= withMargin(old.fileBytes())) {
      return;
    }
    if (needed == 0) {
      var bytes = new AtomicLong(old.oplogBytes());
      old.readRows(
          (rows, done) -> {
            rows.forEach(row -> bytes.addAndGet(row.weight()));
            reportNowAndThen("rows measured", done);
          });
      needed = withMargin(bytes.get());
    }
    if (disk.freeBytes() < needed) {
      throw new StorageException(
          StorageException.Kind.FULL,
          ("Migrating %s to format 3 needs %s MiB of room, and the disk has %s MiB. Free some space"
                  + " or enlarge the volume. Nothing has changed, so the old release still runs on"
                  + " it.")
              .formatted(disk.describe(""), (needed >> 20) + 1, disk.freeBytes() >> 20));
    }
  }

  /** The oplog's files have some padding, and a compaction holds two copies of its rows. */
  private long withMargin(long bytes) {
    return bytes
        + bytes / 16
        + Math.min(bytes, sizes.compactionBytesOn(disk))
        + sizes.journalBytes();
  }

  private void copy(OldDirectory old, Staging staging) {
    old.readRows(
        (rows, done) -> {
          staging.write(rows.stream().map(Update::of).toList());
          reportNowAndThen("rows copied", done);
        });
    old.readOplog(
        (entries, done) -> {
          staging.log(entries);
          staging.seal();
          reportNowAndThen("oplog copied", done);
        });
    staging.checkAgainst(old.log().history());
    staging.finish(old.log().commit());
  }

  private void reportNowAndThen(String part, double done) {
    if (System.nanoTime() - reportedAt >= REPORT_NANOS) {
      report("Migrating to format 3: " + (int) (100 * done) + "% of the " + part + ".");
    }
  }

  private void report(String news) {
    reportedAt = System.nanoTime();
    LOG.info("{}", news);
    progress.accept(news);
  }
}
