package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.format1.OldDirectory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads all of a directory, in either format, and changes nothing. */
final class Verification {
  private final String name;

  /** Whether each key that the oplog has changed since the rows were written exists now. */
  private final Map<Bytes, Boolean> changed = new HashMap<>();

  private @Nullable Bytes lastKey;
  private Gtid lastEntry = Gtid.ZERO;
  private long unchangedKeys;

  private Verification(Disk disk) {
    name = disk.describe("");
  }

  static Offline.Summary of(Platform platform, StoreSizes sizes) {
    Disk disk = platform.disk();
    disk.require(List.of(Manifest.NAME));
    try {
      if (Migration.isNeeded(disk)) {
        try (var old = new OldDirectory(disk)) {
          return new Verification(disk).check(old);
        }
      }
      try (var directory = new Directory(platform, sizes, Engine.Mode.READ)) {
        return new Verification(disk).check(directory);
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
    directory.readOplog(directory.applier.applied(), this::noteChanges);
    try (Engine.Moment moment = directory.applier.engine().now()) {
      moment.scan(Bytes.EMPTY, null, row -> count(row, log));
    }
    return summary(directory.contents.checkpoint().storageId(), log);
  }

  private Offline.Summary check(OldDirectory old) {
    old.checkPages();
    LogState log = old.replayJournals(this::noteChanges);
    lastEntry = old.oplogBase();
    old.readOplog((entries, done) -> checkOrder(entries, log));
    old.readRows((rows, done) -> rows.forEach(row -> count(row, log)));
    return summary(old.storageId(), log);
  }

  private void checkOrder(List<Entry> entries, LogState log) {
    for (Entry entry : entries) {
      if (!entry.gtid().canFollow(lastEntry) || !log.contains(entry.gtid())) {
        throw StorageException.damaged(name, "its oplog breaks at " + lastEntry);
      }
      lastEntry = entry.gtid();
    }
  }

  private void noteChanges(List<Entry> entries) {
    Update.of(entries).forEach(update -> changed.put(update.key(), update.value() != null));
  }

  private boolean count(Row row, LogState log) {
    if ((lastKey != null && row.key().compareTo(lastKey) <= 0)
        || row.version().isAfter(log.commit())) {
      throw StorageException.damaged(name, "a key is out of place");
    }
    lastKey = row.key();
    unchangedKeys += changed.containsKey(row.key()) ? 0 : 1;
    return true;
  }

  private Offline.Summary summary(long storageId, LogState log) {
    long keys = unchangedKeys + changed.values().stream().filter(exists -> exists).count();
    return new Offline.Summary(
        storageId, log.configuration().setId(), log.last(), log.commit(), keys);
  }
}
