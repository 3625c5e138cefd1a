package dev.arkdb.daemon.storage;

import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.History;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Storage;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A member's durable state in a directory. One thread makes every call, unless a method says
 * otherwise. A call that meets a fault throws {@link StorageException}, and so does every later
 * one.
 */
public final class Store implements Storage, AutoCloseable {

  private static final int TRIM_PER_TICK = 256 << 10;
  private static final long CHORE_NANOS = Duration.ofMillis(200).toNanos();

  /**
   * Sizes in bytes.
   *
   * @param oplogBytes the committed entries to keep
   * @param journalBytes each of the two journals
   * @param dirtyBytes the changed pages at which a checkpoint starts
   * @param cacheBytes the clean pages and index nodes kept in the heap
   */
  public record Settings(long oplogBytes, long journalBytes, long dirtyBytes, long cacheBytes) {
    /** Sizes that suit this JVM's heap. */
    public static Settings of(long oplogBytes) {
      long share = Math.max(8 << 20, Math.min(Runtime.getRuntime().maxMemory() / 16, 128 << 20));
      return new Settings(oplogBytes, 16 << 20, share, 2 * share);
    }

    long recentBytes() {
      return Math.min(cacheBytes / 4, 4 << 20);
    }
  }

  /** Called from the store's own threads. */
  public interface Listener {
    /** Every change up to this number is durable. The last sync took so long. */
    void saved(long change, long syncNanos);

    /** Nothing more will be saved. The member must stop. */
    void failed(StorageException e);
  }

  /** The file system's room, and what this directory's files take of it. */
  public record Usage(long freeBytes, long totalBytes, long usedBytes) {}

  /** Everything that is not deterministic. */
  record Platform(Disk disk, Worker journal, Worker checkpoints, RandomGenerator random) {
    void close() {
      journal.close();
      checkpoints.close();
      disk.close();
    }
  }

  private final Platform platform;
  private final Settings settings;
  private final Directory directory;
  private final Health health;
  private final Journal journal;
  private final Rollbacks rollbacks;
  private final long storageId;
  private Contents contents;
  private Checkpointer checkpointer;
  private @Nullable Incoming incoming;
  private @Nullable Gtid retained;
  private volatile boolean full;
  private long choresDoneAt;
  private boolean closed;

  private Store(Platform platform, Settings settings, Directory directory, Listener listener) {
    this.platform = platform;
    this.settings = settings;
    this.directory = directory;
    contents = directory.contents();
    DataFile.Header header = contents.file().header();
    storageId = header.storageId();
    health = new Health(listener, damage -> Directory.noteDamage(platform.disk(), damage));
    journal =
        new Journal(
            directory.journals(), platform.journal(), health, header.epoch(), contents.changes());
    rollbacks = new Rollbacks(platform.disk());
    checkpointer =
        new Checkpointer(
            contents, journal, directory.redo(), settings, platform.checkpoints(), health);
    checkRoom();
  }

  /** Opens a member's directory, or makes a new member in it. All that it shows is durable. */
  public static Store open(Path directory, Settings settings, Listener listener) {
    var platform =
        new Platform(
            LocalDisk.lock(directory),
            Worker.thread("ark-journal"),
            Worker.thread("ark-checkpoint"),
            new SecureRandom());
    return open(platform, settings, listener);
  }

  static Store open(Platform platform, Settings settings, Listener listener) {
    Disk disk = platform.disk();
    Directory directory = null;
    try {
      if (!Directory.exists(disk)) {
        var staged = new StagedFile(disk, settings, Gtid.ZERO, file -> {});
        Directory.create(disk, settings, platform.random(), staged);
      }
      directory = Directory.recover(disk, settings);
      if (disk.list().contains(Directory.DAMAGE_NOTE)) {
        directory.checkPages();
      }
      List.of(Directory.DAMAGE_NOTE, StagedFile.NAME, Rollbacks.UNFINISHED).forEach(disk::delete);
      long id = directory.contents().file().header().storageId();
      directory.beginEpoch(id, platform.random().nextLong());
      return new Store(platform, settings, directory, listener);
    } catch (RuntimeException e) {
      if (directory != null) {
        directory.close();
      }
      platform.close();
      throw e;
    }
  }

  @Override
  public long storageId() {
    return storageId;
  }

  @Override
  public LogState log() {
    return contents.log();
  }

  @Override
  public long save(Change change) {
    health.run(() -> apply(change));
    return contents.changes();
  }

  private void apply(Change change) {
    List<Entry> left = contents.apply(change);
    if (change instanceof Change.TruncateAfter) {
      journal.require(() -> rollbacks.keep(left));
    }
    journal.add(change);
    checkpointer.keepUp();
  }

  @Override
  public void flush() {
    health.check();
    journal.flush();
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return health.call(() -> Optional.ofNullable(contents.rows().get(key))).orElse(null);
  }

  @Override
  public List<Row> scan(Bytes from, @Nullable Bytes to, int maxRows, int maxWeight) {
    return health.call(() -> contents.rows().scan(from, to, maxRows, maxWeight));
  }

  @Override
  public Gtid base() {
    return contents.oplog().base();
  }

  @Override
  public List<Entry> committedAfter(Gtid after, int maxWeight) {
    return health.call(() -> contents.oplog().after(after, maxWeight));
  }

  @Override
  public Gtid recent(long bytes) {
    return contents.oplog().recent(bytes);
  }

  @Override
  public void retainAfter(@Nullable Gtid position) {
    retained = position;
    contents.oplog().retainAfter(position);
  }

  /**
   * A page of the writes that rollbacks removed. Any thread may call this, and an exception does
   * not stop the store.
   */
  public RollbacksResponse rollbacks(String start) {
    return rollbacks.page(start);
  }

  /** Any thread may call this. */
  public Usage usage() {
    Disk disk = platform.disk();
    return new Usage(disk.freeBytes(), disk.totalBytes(), disk.usedBytes());
  }

  /** Whether there is too little room to take entries safely. Any thread may call this. */
  @Override
  public boolean isFull() {
    return full;
  }

  @Override
  public boolean isBehind() {
    return checkpointer.isBehind();
  }

  /** Does the store's housekeeping. Call it every few milliseconds, with a monotonic time. */
  public void tick(long nanos) {
    health.run(
        () -> {
          journal.tick(nanos);
          if (!full) {
            contents.oplog().trim(TRIM_PER_TICK);
          }
          checkpointer.keepUp();
          full |= journal.isOutOfRoom() || checkpointer.isOutOfRoom();
          if (Math.abs(nanos - choresDoneAt) >= CHORE_NANOS) {
            choresDoneAt = nanos;
            checkRoom();
            journal.retry();
            checkpointer.retry();
            checkpointer.scrub();
          }
        });
  }

  /** Keeps room for a checkpoint, and asks for more before resuming, so as not to flap. */
  private void checkRoom() {
    Disk disk = platform.disk();
    long reserve = Math.min(2 * settings.dirtyBytes(), disk.totalBytes() / 16);
    full =
        journal.isOutOfRoom()
            || checkpointer.isOutOfRoom()
            || disk.freeBytes() < (full ? reserve + reserve / 2 : reserve);
  }

  @Override
  public Snapshot beginSnapshot(Gtid base) {
    return health.call(
        () -> {
          if (incoming != null) {
            incoming.abandon();
          }
          incoming = new Incoming(base);
          return incoming;
        });
  }

  /** Makes every change durable, unless the store has failed, and releases the directory. */
  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      if (!health.hasFailed()) {
        health.run(this::settle);
      }
    } finally {
      platform.journal().drain();
      platform.checkpoints().drain();
      if (incoming != null) {
        incoming.staged.contents().file().close();
      }
      directory.close();
      platform.close();
    }
  }

  private void settle() {
    if (incoming != null) {
      incoming.abandon();
    }
    journal.drain();
    health.check();
    checkRoom();
    if ((!full || journal.isOutOfRoom()) && !journal.hasPrerequisites()) {
      checkpointer.checkpointNow();
      directory.redo().truncate(0);
    }
  }

  private final class Incoming implements Snapshot {
    private final StagedFile staged;
    private final AtomicBoolean syncing = new AtomicBoolean();

    Incoming(Gtid base) {
      staged = new StagedFile(platform.disk(), settings, base, this::syncSoon);
    }

    /** Left to the end, a sync of gigabytes would silence the member for seconds. */
    private void syncSoon(DataFile file) {
      if (syncing.compareAndSet(false, true)) {
        platform
            .checkpoints()
            .submit(
                () -> {
                  health.inBackground(file::sync);
                  syncing.set(false);
                });
      }
    }

    @Override
    public void add(List<Row> rows, List<Entry> entries) {
      Invariant.check(incoming == this, "only the latest snapshot is filled");
      health.run(() -> staged.add(rows, entries));
    }

    @Override
    public void install(History history) {
      Invariant.check(incoming == this, "only the latest snapshot is installed");
      health.run(() -> replaceContents(history));
    }

    private void replaceContents(History history) {
      staged.checkAgainst(history);
      journal.drain();
      checkpointer.finish();
      if (journal.isOutOfRoom()) {
        throw StorageException.full(contents.file().describe());
      }
      rollbacks.keep(log().tail().stream().filter(e -> !history.contains(e.gtid())).toList());
      staged.contents().adopt(history, log().maxVotedTermId(), contents.changes());
      var epoch = new Epoch(platform.random().nextLong(), journal.epoch().generation() + 1);
      staged.install(storageId, epoch);
      // The last close of a deleted file frees its blocks, which takes a while.
      DataFile replaced = contents.file();
      platform.checkpoints().submit(replaced::close);
      incoming = null;
      contents = staged.contents();
      contents.oplog().retainAfter(retained);
      directory.replace(contents);
      journal.continueIn(epoch);

      checkpointer =
          new Checkpointer(
              contents, journal, directory.redo(), settings, platform.checkpoints(), health);
    }

    @Override
    public void abandon() {
      if (incoming == this) {
        incoming = null;
        platform.checkpoints().submit(staged.contents().file()::close);
        health.run(() -> platform.disk().delete(StagedFile.NAME));
      }
    }
  }
}
