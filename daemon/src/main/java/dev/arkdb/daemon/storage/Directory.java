package dev.arkdb.daemon.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.storage.collections.Applier;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.collections.NativeLibrary;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.journal.JournalFile;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member's files, open, with the journals replayed over the last checkpoint. */
final class Directory implements AutoCloseable {
  /** Present from when damage is found until every file reads back whole. */
  static final String DAMAGE_NOTE = "damaged";

  static final List<String> JOURNALS = List.of(JournalFile.name(0), JournalFile.name(1));

  private static final List<String> UNFINISHED =
      List.of(Manifest.UNFINISHED, Rollbacks.UNFINISHED, NativeLibrary.SCRATCH);
  private static final Logger LOG = LoggerFactory.getLogger(Directory.class);

  final NumberedFiles numbers;
  final List<JournalFile> journals = new ArrayList<>();
  final Contents contents;
  final Applier applier;
  final Mark mark;
  private final Platform platform;
  private final Disk disk;
  private boolean remounted;

  /** Changes nothing that Ark has stored. The directory is in format 2 or 3. */
  Directory(Platform platform, StoreSizes sizes, Engine.Mode mode) {
    this.platform = platform;
    disk = platform.disk();
    numbers = new NumberedFiles(disk);
    mark = new Mark(platform);
    Engine engine = null;
    try {
      Manifest checkpoint = Manifest.read(disk);
      disk.require(JOURNALS);
      disk.require(checkpoint.files());
      checkpoint.segments().forEach(segment -> segment.checkHeader(disk));
      contents = new Contents(checkpoint, disk, numbers, sizes);
      JOURNALS.forEach(name -> journals.add(new JournalFile(disk.open(name))));
      JournalFile.replay(journals, checkpoint.epoch(), checkpoint.changes(), contents::apply);
      if (mode == Engine.Mode.WRITE) {
        // After a kill, a rename may show in the listing and yet not survive a power cut.
        disk.sync();
        deleteAllBut(disk, checkpoint.files());
      }
      engine = platform.engines().open(collectionsName(), mode);
      applier = new Applier(engine, engine.mark());
      checkThatRowsFitLog();
    } catch (RuntimeException e) {
      journals.forEach(JournalFile::close);
      if (engine != null) {
        engine.close();
      }
      throw e;
    }
  }

  private String collectionsName() {
    return NumberedFiles.collections(contents.checkpoint().collections());
  }

  private void checkThatRowsFitLog() {
    Gtid applied = applier.applied();
    LogState log = contents.log();
    if (applied.isBefore(contents.oplog().oldest())
        || applied.isAfter(log.commit())
        || !log.contains(applied)) {
      throw StorageException.damaged(
          disk.describe(collectionsName()),
          "its rows are as of " + applied + ", and the oplog does not go on from there");
    }
  }

  /** Whether a member has its data here. */
  static boolean exists(Disk disk) {
    if (disk.list().contains(Manifest.NAME)) {
      return true;
    }
    for (String name : JOURNALS) {
      if (disk.list().contains(name)) {
        try (var journal = new JournalFile(disk.open(name))) {
          if (journal.wasEverUsed()) {
            throw StorageException.damaged(disk.describe(Manifest.NAME), "it is missing");
          }
        }
      }
    }
    return false;
  }

  /** Whether this is a file that interrupted work may leave, unless a checkpoint lists it. */
  static boolean isScratch(String name) {
    return UNFINISHED.contains(name) || NumberedFiles.includes(name);
  }

  /** Deletes what interrupted work has left. */
  static void deleteAllBut(Disk disk, Set<String> listed) {
    disk.list().stream()
        .filter(name -> isScratch(name) && !listed.contains(name))
        .forEach(disk::delete);
  }

  /**
   * Makes a new member, which is in no set. Its checkpoint comes last, so a crash leaves no half.
   *
   * @param fill adds the rows, and returns the position from which the log goes on
   */
  static void create(Platform platform, StoreSizes sizes, Function<Staging, Gtid> fill) {
    Disk disk = platform.disk();
    deleteAllBut(disk, Set.of());
    var staging = new Staging(platform, sizes, new NumberedFiles(disk), Gtid.ZERO);
    Gtid position;
    try {
      position = fill.apply(staging);
      staging.finish(position);
      for (String name : JOURNALS) {
        try (var journal = new JournalFile(disk.open(name))) {
          journal.create(sizes.journalBytes());
        }
      }
      Migration.turnAwayFormatOne(disk);
      new Mark(platform).renew();
    } catch (RuntimeException e) {
      staging.discard();
      throw e;
    }
    staging.close();
    var history =
        position.equals(Gtid.ZERO) ? LogSummary.EMPTY : new LogSummary(List.of(position), null);
    var epoch = new Epoch(platform.random().nextLong(), 0);
    var log = new LogState(0, history, List.of());
    staging.checkpoint(platform.newStorageId(), epoch, 0, log).install(disk);
  }

  /** As {@link #beginEpoch}, for a start. A directory that shows itself a copy is put in doubt. */
  void start() {
    Mark.Finding finding = mark.read(contents.changes());
    remounted = finding == Mark.Finding.REMOUNTED;
    if (finding == Mark.Finding.COPY) {
      LOG.warn(
          "{} is a copy, or has been put back from one. The member is in doubt, and does not count"
              + " until it has caught up.",
          disk.describe(""));
      contents.apply(new Change.Note(contents.log().notes().ofCopy(Instant.now())));
    }
    beginEpoch();
    if (finding == Mark.Finding.COPY) {
      mark.renew();
    }
  }

  boolean wasRemounted() {
    return remounted;
  }

  /**
   * Checkpoints what was replayed, under a new salt that voids whatever the journals hold, and then
   * brings the rows up to it.
   */
  void beginEpoch() {
    contents.freeze(platform.epochAfter(contents.checkpoint().epoch())).install(disk);
    contents.oplog().releaseSealed();
    journals.forEach(JournalFile::shrink);
    readOplog(applier.applied(), applier::apply);
  }

  /** Hands on the committed entries after a position, in batches. */
  void readOplog(Gtid after, Consumer<List<Entry>> taker) {
    for (Gtid at = after; at.isBefore(contents.log().commit()); ) {
      List<Entry> batch = contents.oplog().after(at, Contents.BATCH_WEIGHT);
      taker.accept(batch);
      at = batch.get(batch.size() - 1).gtid();
    }
  }

  /** Reads every file of the oplog and the collections for its checksums. */
  void checkFiles() {
    contents.checkpoint().segments().forEach(segment -> segment.checkPages(disk));
    applier.engine().checkAllFiles();
  }

  /** Otherwise a restart would bring the member back to vote, until it next read the bad block. */
  static void noteDamage(Disk disk, StorageException damage) {
    try (Disk.File note = disk.open(DAMAGE_NOTE)) {
      note.write(0, ByteBuffer.wrap((damage.getMessage() + "\n").getBytes(UTF_8)));
      note.sync();
      disk.sync();
    } catch (StorageException e) {
      LOG.warn("The damage could not be noted in the directory. {}", e.getMessage());
    }
  }

  @Override
  public void close() {
    applier.engine().close();
    journals.forEach(JournalFile::close);
  }
}
