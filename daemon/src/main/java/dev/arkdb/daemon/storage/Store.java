package dev.arkdb.daemon.storage;

import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.collections.Applier;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.journal.Journal;
import dev.arkdb.daemon.storage.journal.JournalFile;
import dev.arkdb.daemon.storage.oplog.Oplog;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Snapshot;

/**
 * A member's durable state in a directory. One thread makes every call, unless a method says
 * otherwise. A call that meets a fault throws {@link StorageException}, and so does every later
 * one.
 */
public final class Store implements Storage, AutoCloseable {
  private static final long CHORE_NANOS = Duration.ofMillis(200).toNanos();

  /** Called from the store's own threads, or from the one that opens it. */
  public interface Listener extends Journal.Progress {
    /** Says what a start that takes a while is doing, or waiting for. */
    void opening(String news);

    /** Has the store's thread run this as an event of its own, and then end its turn. */
    void resume(Runnable event);

    /** Nothing more will be saved. The member must stop. */
    void failed(StorageException e);
  }

  /** The file system's room, and what this directory's files take of it. */
  public record Usage(long freeBytes, long totalBytes, long usedBytes) {}

  private final Platform platform;
  private final Disk disk;
  private final StoreSizes sizes;
  private final Listener listener;
  private final NumberedFiles numbers;
  private final List<JournalFile> journalFiles;
  private final long storageId;
  private final FirstFault fault;
  private final Workers workers;
  private final Journal journal;
  private final Rollbacks rollbacks;
  private final Readers readers;
  private final Room room;
  private final Mark mark;
  private final boolean remounted;

  /** What snapshots have replaced, until the last read of it has ended. */
  private final List<LiveData> replaced = new ArrayList<>();

  private LiveData data;
  private @Nullable IncomingSnapshot incoming;
  private @Nullable Gtid retained;
  private boolean installationLacksRoom;
  private long choresDoneAt;
  private long journalBytesAtCheck;
  private boolean closed;

  private Store(Platform platform, StoreSizes sizes, Directory directory, Listener listener) {
    this.platform = platform;
    this.sizes = sizes;
    this.listener = listener;
    disk = platform.disk();
    numbers = directory.numbers;
    journalFiles = directory.journals;
    mark = directory.mark;
    remounted = directory.wasRemounted();
    Manifest checkpoint = directory.contents.checkpoint();
    storageId = checkpoint.storageId();
    fault = new FirstFault(listener::failed, damage -> Directory.noteDamage(disk, damage));
    workers = new Workers(platform.workers());
    journal =
        new Journal(
            journalFiles,
            workers.journal,
            fault,
            listener,
            checkpoint.epoch(),
            checkpoint.changes());
    rollbacks = new Rollbacks(disk);
    readers = new Readers(workers.readers, fault, listener::resume);
    room = new Room(disk, sizes);
    data = live(directory.contents, directory.applier);
    checkRoom();
  }

  /**
   * Opens a member's directory, or makes a new member in it. All that it shows is durable. It
   * migrates an older format, and waits for room on a full disk.
   */
  public static Store open(Path directory, StoreSizes sizes, Listener listener) {
    return open(Startup.lock(directory, sizes, listener), sizes, listener);
  }

  static Store open(Platform platform, StoreSizes sizes, Listener listener) {
    Directory directory = null;
    try {
      directory = Startup.open(platform, sizes, listener);
      return new Store(platform, sizes, directory, listener);
    } catch (RuntimeException e) {
      if (directory != null) {
        directory.close();
      }
      platform.disk().close();
      throw e;
    }
  }

  private LiveData live(Contents contents, Applier applier) {
    contents.oplog().retainAfter(retained);
    return new LiveData(disk, sizes, workers, fault, journal, contents, applier);
  }

  @Override
  public long storageId() {
    return storageId;
  }

  @Override
  public LogState log() {
    return data.contents.log();
  }

  private Oplog oplog() {
    return data.contents.oplog();
  }

  @Override
  public long save(Change change) {
    fault.run(() -> apply(change));
    return data.contents.changes();
  }

  @Override
  public long changes() {
    return data.contents.changes();
  }

  /**
   * Whether the files are on another machine or mount than at the last start, or after a reboot.
   */
  public boolean wasRemounted() {
    return remounted;
  }

  private void apply(Change change) {
    List<Entry> left = data.contents.apply(change);
    if (change instanceof Change.TruncateAfter truncate) {
      journal.require(() -> rollbacks.keep(left.stream(), truncate.last()));
    } else if (change instanceof Change.Commit) {
      data.rows.commit(left, data.contents.changes());
    }
    journal.add(change);
    data.checkpointer.keepUp();
  }

  @Override
  public void flush() {
    fault.check();
    journal.flush();
  }

  /** Starts the reads and the applying that a turn has brought, once for all of them. */
  public void endTurn() {
    readers.start();
    data.rows.release(journal.durable(), false);
    if (data.rows.needsJournal()) {
      journal.hurry();
    }
    // A fast load could fill a small disk between two rounds of chores.
    if (Math.abs(journal.bytes() - journalBytesAtCheck) >= sizes.journalBytes() / 16) {
      checkRoom();
    }
  }

  /** Does the store's housekeeping. Call it every few milliseconds, with a monotonic time. */
  public void tick(long nanos) {
    fault.run(
        () -> {
          journal.tick(nanos);
          data.checkpointer.keepUp();
          if (Math.abs(nanos - choresDoneAt) >= CHORE_NANOS) {
            choresDoneAt = nanos;
            doChores(nanos);
          }
        });
  }

  private void doChores(long nanos) {
    checkRoom();
    installationLacksRoom = false;
    journal.retry();
    mark.follow(journal.durable(), workers.gauge, fault);
    if (incoming != null) {
      incoming.retry();
    }
    data.rows.release(journal.durable(), true);
    data.doChores(nanos, room);
    for (LiveData old : List.copyOf(replaced)) {
      if (old.isUnused()) {
        replaced.remove(old);
        workers.snapshots.submit(() -> fault.inBackground(() -> old.delete(disk)));
      }
    }
  }

  private void checkRoom() {
    journalBytesAtCheck = journal.bytes();
    boolean aWriteWaits =
        journal.isOutOfRoom()
            || data.isOutOfRoom()
            || installationLacksRoom
            || (incoming != null && incoming.isOutOfRoom());
    room.check(data.figures(), data.deadBytes(), oplog(), aWriteWaits);
    oplog().limitTo(room.oplogBytes());
  }

  @Override
  public boolean isFull() {
    return room.isFull();
  }

  @Override
  public boolean isNearlyFull() {
    return room.isNearlyFull();
  }

  @Override
  public Space space() {
    return room.space();
  }

  @Override
  public long bytesIn(Span span) {
    return data.engine.bytesIn(span);
  }

  @Override
  public boolean isBehind() {
    return data.rows.isBehind() || data.checkpointer.isBehind();
  }

  @Override
  public long activity() {
    return data.activity();
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return fault.call(() -> Optional.ofNullable(data.rows.get(key))).orElse(null);
  }

  @Override
  public void fetchRow(Bytes key, Consumer<@Nullable Row> then) {
    Engine.Lookup found = fault.call(() -> data.rows.peek(key));
    if (found.known()) {
      then.accept(found.row());
      return;
    }
    Engine engine = data.engine;
    fetch(
        () -> Optional.ofNullable(engine.get(key)),
        row -> row.map(Row::weight).orElse(0),
        row -> then.accept(row.orElse(null)));
  }

  @Override
  public FrozenRows freeze(List<Span> spans) {
    fault.check();
    return new HeldMoment(data, readers, fault).rows().under(data.rows.backlog(), spans);
  }

  @Override
  public void fetchCommitted(Gtid after, int maxWeight, Consumer<List<Entry>> then) {
    if (isInMemory(after)) {
      then.accept(committedAfter(after, maxWeight));
      return;
    }
    Oplog.FileRead read = oplog().beginRead(after, maxWeight);
    fetch(
        read::run,
        entries -> entries.stream().mapToLong(Entry::weight).sum(),
        entries -> {
          read.end();
          then.accept(entries);
        });
  }

  private <T> void fetch(Supplier<T> read, ToLongFunction<T> weight, Consumer<T> then) {
    LiveData source = data;
    source.reads++;
    readers.add(
        read,
        weight,
        found -> {
          source.reads--;
          then.accept(found);
        });
  }

  @Override
  public Gtid base() {
    return oplog().base();
  }

  @Override
  public List<Entry> committedAfter(Gtid after, int maxWeight) {
    return fault.call(() -> oplog().after(after, maxWeight));
  }

  @Override
  public boolean isInMemory(Gtid after) {
    return oplog().isInMemory(after);
  }

  @Override
  public Gtid recent(long bytes) {
    return Gtid.max(base(), oplog().recent(bytes));
  }

  /** A little more log is not worth the history that a snapshot leaves out. */
  @Override
  public boolean rowsAreSmallerThanLog(Gtid through) {
    return data.liveRowBytes() + sizes.journalBytes() < oplog().bytesThrough(through);
  }

  @Override
  public void retainAfter(@Nullable Gtid position) {
    retained = position;
    oplog().retainAfter(position);
  }

  /**
   * A page of the writes that rollbacks removed. Any thread may call this, and an exception does
   * not stop the store.
   */
  public RollbacksResponse rollbacks(String start) {
    return rollbacks.page(start);
  }

  /** About what the rows take, in their files and in memory. */
  public long rowBytes() {
    return data.figures().fileBytes() + data.figures().memoryBytes();
  }

  /** Any thread may call this. */
  public Usage usage() {
    return new Usage(disk.freeBytes(), disk.totalBytes(), disk.usedBytes());
  }

  @Override
  public Snapshot beginSnapshot(Gtid base) {
    fault.check();
    if (incoming != null) {
      incoming.abandon();
    }
    var staging = new Staging(platform, sizes, numbers, base);
    incoming = new IncomingSnapshot(staging, workers.snapshots, fault, new Installer());
    return incoming;
  }

  private final class Installer implements IncomingSnapshot.Owner {
    @Override
    public boolean isFull() {
      return room.isFull();
    }

    @Override
    public long oplogBytes() {
      return room.oplogBytes() / 2;
    }

    @Override
    public void wake() {
      listener.resume(() -> {});
    }

    /** This thread waits for a few small syncs, so that no vote falls between the two states. */
    @Override
    public boolean replaceWith(Staging staging, LogSummary history) {
      if (installationLacksRoom || journal.isOutOfRoom() || !data.checkpointer.isIdle()) {
        return false;
      }
      journal.drain();
      fault.check();
      var installed = log().replacedBy(history);
      Epoch epoch = platform.epochAfter(journal.epoch());
      Manifest checkpoint =
          staging.checkpoint(storageId, epoch, data.contents.changes(), installed);
      installationLacksRoom =
          journal.isOutOfRoom()
              || !StorageException.findsRoom(
                  () -> {
                    Gtid shared = log().lastSharedWith(history);
                    rollbacks.keep(data.contents.after(shared), shared);
                    checkpoint.install(disk);
                  });
      if (installationLacksRoom) {
        return false;
      }
      journal.continueIn(epoch);
      LiveData old = data;
      data = live(new Contents(checkpoint, disk, numbers, sizes), staging.applier());
      old.retire();
      replaced.add(old);
      return true;
    }
  }

  /** Makes every change durable, unless the store has failed, and releases the directory. */
  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      if (incoming != null) {
        incoming.abandon();
      }
      if (!fault.hasFailed()) {
        fault.run(journal::drain);
        fault.run(() -> data.settle(journal.durable()));
        workers.gauge.drain();
        mark.follow(journal.durable(), workers.gauge, fault);
      }
    } finally {
      replaced.add(data);
      if (fault.hasFailed()) {
        replaced.forEach(each -> each.engine.abort());
      }
      workers.close();
      replaced.forEach(each -> each.engine.close());
      journalFiles.forEach(JournalFile::close);
      disk.close();
    }
  }
}
