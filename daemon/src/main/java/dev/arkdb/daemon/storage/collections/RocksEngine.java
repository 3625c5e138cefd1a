package dev.arkdb.daemon.storage.collections;

import static dev.arkdb.daemon.storage.collections.StoredRows.MARK;
import static dev.arkdb.daemon.storage.collections.StoredRows.row;
import static dev.arkdb.daemon.storage.collections.StoredRows.storedKey;
import static dev.arkdb.daemon.storage.collections.StoredRows.version;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.Holder;
import org.rocksdb.Options;
import org.rocksdb.Range;
import org.rocksdb.ReadOptions;
import org.rocksdb.ReadTier;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.SizeApproximationFlag;
import org.rocksdb.Slice;
import org.rocksdb.Snapshot;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** The rows in RocksDB, with its write-ahead log off. {@link StoredRows} has their format. */
public final class RocksEngine implements Engine {
  private interface Call<T> {
    T run() throws RocksDBException;
  }

  private interface Action {
    void run() throws RocksDBException;
  }

  /** How messages name it. */
  private final String directory;

  private final RocksSettings settings;
  private final RocksDB db;
  private final RocksFiles files;
  private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
  private final ReadOptions reading = new ReadOptions();
  private final CompactRangeOptions compaction = new CompactRangeOptions();

  /** Whether a scan has passed a long run of deleted rows since the last {@link #measure}. */
  private volatile boolean metTombstones;

  private RocksEngine(String directory, Path path, RocksSettings settings, RocksDB db) {
    this.directory = directory;
    this.settings = settings;
    this.db = db;
    files = new RocksFiles(db, path);
    // Without a flag of its own to begin with, a running compaction would not see it raised.
    compaction.setExclusiveManualCompaction(false).setAllowWriteStall(true).setCanceled(false);
  }

  /** Opens engines in a member's directory, each with two write buffers and a cache. */
  public static Engine.Opener in(LocalDisk disk, long bufferBytes, long cacheBytes) {
    return (name, mode) -> {
      NativeLibrary.load(disk.nativePath());
      Path path = disk.nativePath().resolve(name);
      String directory = disk.describe(name);
      if (mode != Engine.Mode.READ) {
        disk.keepFromOthers();
      }
      var settings = new RocksSettings(bufferBytes, cacheBytes, mode == Engine.Mode.CREATE);
      try {
        Options options = settings.options;
        return new RocksEngine(
            directory,
            path,
            settings,
            mode == Engine.Mode.READ
                ? RocksDB.openReadOnly(options, path.toString())
                : RocksDB.open(options, path.toString()));
      } catch (RocksDBException e) {
        settings.close();
        throw RocksFaults.ofOpening(e, directory);
      }
    };
  }

  /** About the most room that one compaction needs beside the files that it replaces. */
  public static long compactionBytes(long bufferBytes) {
    return 8 * bufferBytes;
  }

  @Override
  public Engine.Mark mark() {
    byte[] stored = call(() -> Optional.ofNullable(db.get(reading, MARK))).orElse(null);
    if (stored == null) {
      throw StorageException.damaged(directory, "it has lost all that it held");
    }
    return StoredRows.mark(stored);
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return get(reading, key);
  }

  private @Nullable Row get(ReadOptions options, Bytes key) {
    try {
      byte[] stored = db.get(options, storedKey(key));
      return stored == null ? null : row(key, stored);
    } catch (RocksDBException e) {
      throw RocksFaults.of(e, directory);
    }
  }

  @Override
  public Engine.Lookup peek(Bytes key) {
    var found = new Holder<byte[]>();
    if (!db.keyMayExist(reading, storedKey(key), found)) {
      // RocksDB says the same after an error. A proper read tells the two apart, and needs no disk.
      return new Engine.Lookup(true, get(key));
    }
    byte[] stored = found.getValue();
    // If a part of the index is not cached, RocksDB claims an empty value, which no row has.
    return stored == null || stored.length == 0
        ? Engine.Lookup.ON_DISK
        : new Engine.Lookup(true, row(key, stored));
  }

  @Override
  public Engine.Moment now() {
    Snapshot snapshot = db.getSnapshot();
    return new Engine.Moment() {
      @Override
      public @Nullable Row get(Bytes key) {
        try (var options = new ReadOptions()) {
          return RocksEngine.this.get(options.setSnapshot(snapshot), key);
        }
      }

      @Override
      public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
        if (!span.isEmpty()) {
          run(() -> scanAt(snapshot, span, reverse, visitor, RocksSettings.TOMBSTONE_RUN));
        }
      }

      @Override
      public void close() {
        db.releaseSnapshot(snapshot);
      }
    };
  }

  /** RocksDB stops the scan after so many deleted rows in a run, unless that number is 0. */
  private void scanAt(
      Snapshot snapshot, Span span, boolean reverse, Predicate<Row> visitor, int maxSkipped)
      throws RocksDBException {
    Bytes last = null;
    try (var start = new Slice(storedKey(span.from()));
        var end = new Slice(storedKey(span.to()));
        var options = new ReadOptions()) {
      options.setSnapshot(snapshot).setIterateLowerBound(start).setIterateUpperBound(end);
      // A scan of everything, as for a backup, must not push out what others read.
      options.setFillCache(!span.to().equals(Span.END));
      options.setMaxSkippableInternalKeys(maxSkipped);
      try (RocksIterator rows = db.newIterator(options)) {
        Runnable begin = reverse ? rows::seekToLast : rows::seekToFirst;
        Runnable step = reverse ? rows::prev : rows::next;
        for (begin.run(); rows.isValid(); step.run()) {
          byte[] key = rows.key();
          last = Bytes.wrap(key).part(1, key.length);
          if (!visitor.test(row(last, rows.value()))) {
            break;
          }
        }
        rows.status();
      }
    } catch (RocksDBException e) {
      if (maxSkipped == 0 || !RocksFaults.is(e, Status.Code.Incomplete)) {
        throw e;
      }
      metTombstones = true;
      scanAt(snapshot, last == null ? span : span.past(last, reverse), reverse, visitor, 0);
    }
  }

  @Override
  public long bytesIn(Span span) {
    try (var start = new Slice(storedKey(span.from()));
        var end = new Slice(storedKey(span.to()))) {
      return db.getApproximateSizes(
              List.of(new Range(start, end)),
              SizeApproximationFlag.INCLUDE_FILES,
              SizeApproximationFlag.INCLUDE_MEMTABLES)[0];
    }
  }

  @Override
  public void write(List<Update> updates, Engine.Mark mark) {
    try (var batch = new WriteBatch(StoredRows.batch(updates, mark))) {
      db.write(unlogged, batch);
    } catch (RocksDBException e) {
      throw RocksFaults.of(e, directory);
    }
  }

  @Override
  public void flush() {
    run(() -> flush(true));
  }

  @Override
  public void beginFlush() {
    run(
        () -> {
          if (db.getLongProperty("rocksdb.num-immutable-mem-table") == 0 && !isOutOfRoom()) {
            flush(false);
          }
        });
  }

  private void flush(boolean wait) throws RocksDBException {
    try (var options = new FlushOptions()) {
      db.flush(options.setWaitForFlush(wait).setAllowWriteStall(true));
    }
  }

  @Override
  public boolean compact() {
    try {
      // RocksDB recovers from a full disk only once no flush is asked for, as this one would be.
      if (isOutOfRoom()) {
        return false;
      }
      db.compactRange(db.getDefaultColumnFamily(), null, null, compaction);
      return true;
    } catch (RocksDBException e) {
      // It was cancelled or lacked room. Anything worse stops the engine, and measure() reports it.
      return false;
    }
  }

  @Override
  public void cancelCompaction() {
    compaction.setCanceled(true);
  }

  @Override
  public Engine.Figures measure() {
    // RocksDB flushes such a run by itself only after a forward scan, and only at the next write.
    if (metTombstones) {
      metTombstones = false;
      if (call(() -> db.getLongProperty("rocksdb.num-deletes-active-mem-table"))
          >= RocksSettings.TOMBSTONE_RUN / 2) {
        beginFlush();
      }
    }
    return call(() -> files.measure(flushed(), isOutOfRoom()));
  }

  private Gtid flushed() throws RocksDBException {
    try (var options = new ReadOptions()) {
      byte[] stored = db.get(options.setReadTier(ReadTier.PERSISTED_TIER), MARK);
      return stored == null ? Gtid.ZERO : version(stored);
    }
  }

  /** A write, even an empty one, fails with whatever has stopped the work in the background. */
  private boolean isOutOfRoom() throws RocksDBException {
    try (var options = new WriteOptions();
        var nothing = new WriteBatch()) {
      db.write(options.setDisableWAL(true).setNoSlowdown(true), nothing);
      return false;
    } catch (RocksDBException e) {
      if (!RocksFaults.isOutOfRoom(e) && !RocksFaults.is(e, Status.Code.Incomplete)) {
        throw e;
      }
      return RocksFaults.isOutOfRoom(e);
    }
  }

  @Override
  public long checkNextFile() {
    return call(() -> files.checkNext(settings.options));
  }

  @Override
  public void checkAllFiles() {
    run(db::verifyChecksum);
  }

  @Override
  public void abort() {
    db.cancelAllBackgroundWork(false);
  }

  @Override
  public void close() {
    db.close();
    compaction.close();
    reading.close();
    unlogged.close();
    settings.close();
  }

  private <T> T call(Call<T> call) {
    try {
      return call.run();
    } catch (RocksDBException e) {
      throw RocksFaults.of(e, directory);
    }
  }

  private void run(Action action) {
    try {
      action.run();
    } catch (RocksDBException e) {
      throw RocksFaults.of(e, directory);
    }
  }
}
