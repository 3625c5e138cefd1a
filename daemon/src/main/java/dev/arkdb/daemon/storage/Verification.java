package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.format1.OldDirectory;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads all of a directory, in either format, and changes nothing. */
final class Verification {
  private final String name;
  private final long memoryBytes;
  private @Nullable Bytes lastKey;
  private Gtid lastEntry = Gtid.ZERO;

  private Verification(Disk disk, StoreSizes sizes) {
    name = disk.describe("");
    memoryBytes = sizes.bufferBytes();
  }

  static Offline.Summary of(Platform platform, StoreSizes sizes) {
    Disk disk = platform.disk();
    disk.require(List.of(Manifest.NAME));
    try {
      if (Migration.isNeeded(disk)) {
        try (var old = new OldDirectory(disk)) {
          return new Verification(disk, sizes).check(old);
        }
      }
      try (var directory = new Directory(platform, sizes, Engine.Mode.READ)) {
        return new Verification(disk, sizes).check(directory);
      }
    } catch (UnknownFeature e) {
      throw StorageException.of(e);
    }
  }

  private Offline.Summary check(Directory directory) {
    directory.checkFiles();
    LogState log = directory.contents.log();
    lastEntry = directory.contents.oplog().oldest();
    directory.readOplog(lastEntry, entries -> checkOrder(entries, log));
    var keys =
        new KeyCount(taker -> directory.readOplog(directory.applier.applied(), taker), memoryBytes);
    try (Engine.Moment moment = directory.applier.engine().now()) {
      moment.scan(Span.ALL, false, row -> count(row, log, keys));
    }
    return summary(directory.contents.checkpoint().storageId(), log, keys);
  }

  private Offline.Summary check(OldDirectory old) {
    old.checkPages();
    LogState log = old.latestLog();
    var keys = new KeyCount(old::replayJournals, memoryBytes);
    lastEntry = old.oplogBase();
    old.readOplog((entries, done) -> checkOrder(entries, log));
    old.readRows((rows, done) -> rows.forEach(row -> count(row, log, keys)));
    return summary(old.storageId(), log, keys);
  }

  private void checkOrder(List<Entry> entries, LogState log) {
    for (Entry entry : entries) {
      if (!entry.gtid().canFollow(lastEntry) || !log.contains(entry.gtid())) {
        throw StorageException.damaged(name, "its oplog breaks at " + lastEntry);
      }
      lastEntry = entry.gtid();
    }
  }

  private boolean count(Row row, LogState log, KeyCount keys) {
    if ((lastKey != null && row.key().compareTo(lastKey) <= 0)
        || row.version().isAfter(log.commit())) {
      throw StorageException.damaged(name, "a key is out of place");
    }
    lastKey = row.key();
    keys.addRow(row.key());
    return true;
  }

  private static Offline.Summary summary(long storageId, LogState log, KeyCount keys) {
    return new Offline.Summary(
        storageId, log.configuration().setId(), log.last(), log.commit(), keys.total());
  }
}
