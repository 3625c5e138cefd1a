package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.storage.StorageException.Kind;
import dev.arkdb.daemon.wire.WireBackupPart;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** What an administrator does to the directory of a member that is not running. */
public final class Offline {
  private static final int COMMIT_STEP = 64 << 10;

  /** The oplog's size is the running member's to choose, so nothing is trimmed here. */
  private static final Store.Settings SETTINGS = Store.Settings.of(Long.MAX_VALUE);

  private static final int BATCH_WEIGHT = 1 << 20;

  /**
   * What a volume, or a restore that was interrupted, leaves in a directory that is still empty.
   */
  private static final List<String> HARMLESS =
      List.of(
          "lost+found",
          LocalDisk.LOCK,
          StagedFile.NAME,
          DataFile.REDO,
          JournalFile.name(0),
          JournalFile.name(1));

  /** What a directory holds. The set id is 0 if the member is in no set. */
  public record Summary(long storageId, long setId, Gtid last, Gtid commit, long keys) {}

  private Offline() {}

  /** Reads everything. Like a start, it first completes a checkpoint that was interrupted. */
  public static Summary verify(Path directory) {
    try (Disk disk = lockMember(directory)) {
      return verify(disk, SETTINGS);
    }
  }

  static Summary verify(Disk disk, Store.Settings settings) {
    try (Directory directory = Directory.recover(disk, settings)) {
      Summary summary = check(directory);
      var rollbacks = new Rollbacks(disk);
      rollbacks.names().forEach(rollbacks::read);
      return summary;
    }
  }

  private static Summary check(Directory directory) {
    directory.checkPages();
    Contents contents = directory.contents();
    LogState log = contents.log();
    for (Gtid at = contents.oplog().base(); at.isBefore(log.commit()); ) {
      for (Entry entry : contents.oplog().after(at, BATCH_WEIGHT)) {
        if (!entry.gtid().canFollow(at) || !log.contains(entry.gtid())) {
          throw StorageException.damaged(contents.file().describe(), "its oplog breaks at " + at);
        }
        at = entry.gtid();
      }
    }
    long storageId = contents.file().header().storageId();
    return new Summary(
        storageId, log.configuration().setId(), log.last(), log.commit(), countKeys(contents));
  }

  private static long countKeys(Contents contents) {
    long keys = 0;
    for (Bytes from = Bytes.EMPTY; ; ) {
      List<Row> rows = contents.rows().scan(from, null, Integer.MAX_VALUE, BATCH_WEIGHT);
      if (rows.isEmpty()) {
        return keys;
      }
      for (Row row : rows) {
        if (row.key().compareTo(from) < 0 || row.version().isAfter(contents.log().commit())) {
          throw StorageException.damaged(contents.file().describe(), "a key is out of place");
        }
        from = row.key().successor();
      }
      keys += rows.size();
    }
  }

  /**
   * Fills an empty directory from a backup, whole or not at all. The member is in no set, and its
   * log goes on from the backup's position, so that no version is used twice.
   */
  public static BackupFile.Summary restore(InputStream in, String name, Path directory)
      throws IOException {
    BackupFile backup = BackupFile.open(in, name);
    try (Disk disk = LocalDisk.lock(directory)) {
      return restore(backup, disk, SETTINGS, new SecureRandom());
    }
  }

  static BackupFile.Summary restore(
      BackupFile backup, Disk disk, Store.Settings settings, RandomGenerator random)
      throws IOException {
    if (Directory.exists(disk) || !HARMLESS.containsAll(disk.list())) {
      throw new StorageException(
          Kind.UNSUITABLE,
          disk.describe("") + " is not empty, so nothing was restored. Choose an empty directory.");
    }
    var staged = new StagedFile(disk, settings, Gtid.ZERO, file -> {});
    try {
      BackupFile.Summary summary = backup.read(row -> add(row, staged));
      staged.contents().beginAt(summary.at());
      Directory.create(disk, settings, random, staged);
      return summary;
    } finally {
      staged.contents().file().close();
      disk.delete(StagedFile.NAME);
    }
  }

  private static void add(WireBackupPart.Row row, StagedFile staged) {
    Bytes key = EntryCodec.decode(row.getKey());
    if (row.hasValue()) {
      Bytes value = EntryCodec.decode(row.getValue());
      staged.add(List.of(new Row(key, value, EntryCodec.decode(row.getVersion()))), List.of());
    } else {
      staged.delete(key);
    }
  }

  /**
   * Takes a survivor out of its set, with a new storage id and all that its log holds, so that a
   * new set can be founded on it. It may be repeated.
   *
   * @param confirm sees what the directory holds, and throws to leave it unchanged
   */
  public static Summary recover(Path directory, Consumer<Summary> confirm) {
    try (Disk disk = lockMember(directory)) {
      return recover(disk, SETTINGS, new SecureRandom(), confirm);
    }
  }

  static Summary recover(
      Disk disk, Store.Settings settings, RandomGenerator random, Consumer<Summary> confirm) {
    try (Directory directory = Directory.recover(disk, settings)) {
      Summary before = check(directory);
      if (before.last().equals(Gtid.ZERO)) {
        throw new StorageException(
            Kind.UNSUITABLE,
            disk.describe("") + " holds no data. Choose another survivor, or restore a backup.");
      }
      confirm.accept(before);
      // The member leaves first. Were it to crash after committing entries that the old set never
      // committed, it must not be able to return there.
      long id = before.setId() == 0 ? before.storageId() : Directory.newStorageId(random);
      Contents contents = directory.contents();
      contents.leaveSet();
      // The tail is kept: a majority may have confirmed it without this member hearing so.
      while (contents.log().commit().isBefore(before.last())) {
        contents.apply(new Change.Commit(contents.log().tailEnd(COMMIT_STEP)));
        if (contents.pages().dirtyBytes() >= settings.dirtyBytes()) {
          directory.beginEpoch(id, random.nextLong());
        }
      }
      contents.oplog().restartAt(before.last());
      directory.beginEpoch(id, random.nextLong());
      return new Summary(id, 0, before.last(), before.last(), countKeys(contents));
    }
  }

  /** Looks before it locks, since locking would make the directory and a file in it. */
  private static Disk lockMember(Path directory) {
    if (Stream.of(DataFile.NAME, JournalFile.name(0))
        .allMatch(name -> Files.notExists(directory.resolve(name)))) {
      throw new StorageException(
          Kind.UNSUITABLE,
          directory + " is not a member's directory. Give the one that \"ark serve --dir\" used.");
    }
    return LocalDisk.lock(directory);
  }
}
