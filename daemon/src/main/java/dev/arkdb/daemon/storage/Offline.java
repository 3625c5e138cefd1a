package dev.arkdb.daemon.storage;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.Renumbering;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import dev.arkdb.daemon.storage.format1.OldDirectory;
import dev.arkdb.daemon.storage.journal.JournalFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What an administrator does to the directory of a member that is not running. */
public final class Offline {
  /** The oplog's size is the running member's to choose, so nothing is trimmed here. */
  private static final StoreSizes SIZES = StoreSizes.of(Long.MAX_VALUE);

  /** What a volume, or a restore that was interrupted, leaves beside its scratch files. */
  private static final List<String> HARMLESS =
      Stream.concat(
              Stream.of("lost+found", LocalDisk.LOCK, OldDirectory.REDO),
              Directory.JOURNALS.stream())
          .toList();

  /** What a directory holds. The set id is 0 if the member is in no set. */
  public record Summary(long storageId, long setId, Gtid last, Gtid commit, long keys) {}

  private Offline() {}

  /** Reads everything, and changes nothing. A directory in an older format stays in it. */
  public static Summary verify(Path directory) {
    Platform platform = lockMember(directory);
    try {
      return verify(platform, SIZES);
    } finally {
      platform.disk().close();
    }
  }

  static Summary verify(Platform platform, StoreSizes sizes) {
    Summary summary = Verification.of(platform, sizes);
    var rollbacks = new Rollbacks(platform.disk());
    rollbacks.names().forEach(rollbacks::read);
    return summary;
  }

  /**
   * Fills an empty directory from a backup, whole or not at all. The member is in no set, and the
   * set that is founded on it jumps past the numbers that the old one gave out (R6).
   *
   * @param raise how many revisions each history skips at the least
   */
  public static BackupFile.Summary restore(InputStream in, String name, Path directory, long raise)
      throws IOException {
    BackupFile backup = BackupFile.open(in, name);
    Platform platform = Platform.lock(directory, SIZES);
    try {
      return restore(backup, platform, SIZES, raise);
    } finally {
      platform.disk().close();
    }
  }

  static BackupFile.Summary restore(
      BackupFile backup, Platform platform, StoreSizes sizes, long raise) throws IOException {
    Disk disk = platform.disk();
    if (Directory.exists(disk)
        || !disk.list().stream()
            .allMatch(
                name ->
                    HARMLESS.contains(name) || Mark.isNamed(name) || Directory.isScratch(name))) {
      throw new StorageException(
          Kind.UNSUITABLE,
          disk.describe("") + " is not empty, so nothing was restored. Choose an empty directory.");
    }
    var summary = new AtomicReference<BackupFile.Summary>();
    try {
      Directory.create(
          platform,
          sizes,
          staging -> {
            try {
              BackupFile.Summary read = backup.read(staging::write);
              staging.write(List.of(Renumbering.owed(raise, read.at())));
              summary.set(read);
              return read.at();
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    return requireNonNull(summary.get());
  }

  /**
   * Takes a survivor out of its set, with a new storage id and all that its log holds, so that a
   * new set can be founded on it. It may be repeated.
   *
   * @param raise as for a restore
   * @param confirm sees what the directory holds, and throws to leave it unchanged
   */
  public static Summary recover(Path directory, long raise, Consumer<Summary> confirm) {
    Platform platform = lockMember(directory);
    try {
      return recover(platform, SIZES, raise, confirm);
    } finally {
      platform.disk().close();
    }
  }

  static Summary recover(
      Platform platform, StoreSizes sizes, long raise, Consumer<Summary> confirm) {
    Summary before = Verification.of(platform, sizes);
    if (before.last().equals(Gtid.ZERO)) {
      throw new StorageException(
          Kind.UNSUITABLE,
          platform.disk().describe("")
              + " holds no data. Choose another survivor, or restore a backup.");
    }
    confirm.accept(before);
    long id = before.setId() == 0 ? before.storageId() : platform.newStorageId();
    // The member leaves first. Were it to crash after committing entries that the old set never
    // committed, it must not be able to return there.
    leaveSet(platform, sizes, id, directory -> {});
    // The tail is kept: a majority may have confirmed it without this member hearing so.
    leaveSet(
        platform,
        sizes,
        id,
        directory -> {
          directory.contents.apply(new Change.Commit(directory.contents.log().last()));
          directory.beginEpoch();
          // The oplog is about to be forgotten, so other members will copy this row.
          Gtid at = directory.applier.applied();
          directory.applier.write(List.of(Renumbering.owed(raise, at)), at);
        });
    return Verification.of(platform, sizes);
  }

  /**
   * Forgets every configuration and tag, and with the oplog the entries that would teach one to
   * others.
   */
  private static void leaveSet(
      Platform platform, StoreSizes sizes, long storageId, Consumer<Directory> first) {
    Manifest left;
    try (Directory directory = Startup.openOnce(platform, sizes)) {
      first.accept(directory);
      directory.applier.engine().flush();
      Manifest last = directory.contents.checkpoint();
      left =
          new Manifest(
              storageId,
              platform.epochAfter(last.epoch()),
              last.changes(),
              last.vote(),
              MemberNotes.NONE,
              new LogSummary(last.history().termEnds(), null),
              last.tail().stream().map(Offline::writeOrBlank).toList(),
              List.of(),
              last.collections());
    }
    left.install(platform.disk());
    Directory.deleteAllBut(platform.disk(), left.files());
  }

  private static Entry writeOrBlank(Entry entry) {
    return entry.body() instanceof Write ? entry : new Entry(entry.gtid(), new Entry.NoOp());
  }

  /** Looks before it locks, since locking would make the directory and a file in it. */
  private static Platform lockMember(Path directory) {
    if (Stream.of(Manifest.NAME, JournalFile.name(0))
        .allMatch(name -> Files.notExists(directory.resolve(name)))) {
      throw new StorageException(
          Kind.UNSUITABLE,
          directory + " is not a member's directory. Give the one that \"ark serve --dir\" used.");
    }
    return Platform.lock(directory, SIZES);
  }
}
