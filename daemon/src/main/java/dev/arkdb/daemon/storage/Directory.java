package dev.arkdb.daemon.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.UnknownFeature;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member's files, open, with the journals replayed over the last checkpoint. */
final class Directory implements AutoCloseable {
  /** Present from when damage is found until every file reads back whole. */
  static final String DAMAGE_NOTE = "damaged";

  private static final Logger LOG = LoggerFactory.getLogger(Directory.class);

  private final Disk disk;
  private final Disk.File redo;
  private final List<JournalFile> journals;
  private final List<Runnable> closers;
  private Contents contents;

  private Directory(Disk disk, Store.Settings settings, List<Runnable> closers) {
    this.disk = disk;
    this.closers = closers;
    for (String name :
        List.of(DataFile.NAME, DataFile.REDO, JournalFile.name(0), JournalFile.name(1))) {
      if (!disk.list().contains(name)) {
        throw StorageException.damaged(disk.describe(name), "it is missing");
      }
    }
    // After a kill, a rename may show in the listing and yet not survive a power cut.
    disk.sync();
    redo = open(DataFile.REDO);
    journals =
        List.of(
            new JournalFile(open(JournalFile.name(0))), new JournalFile(open(JournalFile.name(1))));
    DataFile data = DataFile.recover(open(DataFile.NAME), redo);
    contents = new Contents(data, settings, Gtid.ZERO);
    Epoch epoch = data.header().epoch();
    for (Epoch each : List.of(epoch, epoch.next())) {
      journals.get((int) (each.generation() & 1)).replay(each, contents);
    }
  }

  private Disk.File open(String name) {
    Disk.File file = disk.open(name);
    closers.add(file::close);
    return file;
  }

  /** Whether a member has its data here. */
  static boolean exists(Disk disk) {
    if (disk.list().contains(DataFile.NAME)) {
      return true;
    }
    for (String name : List.of(JournalFile.name(0), JournalFile.name(1))) {
      if (disk.list().contains(name)) {
        try (var journal = new JournalFile(disk.open(name))) {
          if (journal.wasEverUsed()) {
            throw StorageException.damaged(disk.describe(DataFile.NAME), "it is missing");
          }
        }
      }
    }
    return false;
  }

  /** Makes a new member's files. The data file comes last, so a crash leaves no half member. */
  static void create(
      Disk disk, Store.Settings settings, RandomGenerator random, StagedFile staged) {
    try {
      for (int generation = 0; generation < 2; generation++) {
        try (var journal = new JournalFile(disk.open(JournalFile.name(generation)))) {
          journal.create(settings.journalBytes());
        }
      }
      disk.open(DataFile.REDO).close();
      disk.sync();
      staged.install(newStorageId(random), new Epoch(random.nextLong(), 0));
    } finally {
      staged.contents().file().close();
    }
  }

  static long newStorageId(RandomGenerator random) {
    long id = random.nextLong();
    return id == 0 ? 1 : id;
  }

  static Directory recover(Disk disk, Store.Settings settings) {
    var closers = new ArrayList<Runnable>();
    try {
      return new Directory(disk, settings, closers);
    } catch (RuntimeException e) {
      closers.forEach(Runnable::run);
      throw e instanceof UnknownFeature ? StorageException.of(e) : e;
    }
  }

  Disk.File redo() {
    return redo;
  }

  List<JournalFile> journals() {
    return journals;
  }

  Contents contents() {
    return contents;
  }

  /** Goes on with an installed snapshot. */
  void replace(Contents installed) {
    contents = installed;
  }

  /** Checkpoints what was replayed, under a new salt that voids whatever the journals hold. */
  void beginEpoch(long storageId, long salt) {
    DataFile file = contents.file();
    var pages = contents.freeze();
    var epoch = new Epoch(salt, file.header().epoch().generation() + 2);
    var header = new DataFile.Header(storageId, epoch, contents.pages().pages());
    if (!file.prepare(header, pages, redo)) {
      throw StorageException.full(file.describe());
    }
    file.apply(header, pages);
    contents.pages().thaw();
  }

  /** Reads every page of the data file. */
  void checkPages() {
    contents.file().check(0, Integer.MAX_VALUE);
  }

  /** Otherwise a restart would bring the member back to vote, until it next read the bad page. */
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
    contents.file().close();
    closers.forEach(Runnable::run);
  }
}
