package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sorted rows on a disk. It has no log: a crash takes it back to its last flush, which is always
 * the end of a write. Any thread may call it, and it reports faults by {@link StorageException}.
 */
public interface Engine extends AutoCloseable {
  /** What an engine is opened for. */
  enum Mode {
    CREATE,
    WRITE,
    READ
  }

  /** Opens the engine with this name in a member's directory. */
  interface Opener {
    Engine open(String name, Mode mode);
  }

  /**
   * What is stored with each write.
   *
   * @param applied the last entry that the rows show
   * @param deadBytes an estimate of what deleted rows still take
   */
  record Mark(Gtid applied, long deadBytes) {}

  /** A row or its absence, unless that is not known without the disk. */
  record Lookup(boolean known, @Nullable Row row) {
    public static final Lookup ON_DISK = new Lookup(false, null);
  }

  /**
   * How an engine stands.
   *
   * @param flushed the last entry that a crash would keep
   * @param fileBytes the files in use
   * @param rowBytes their contents before compression, with old versions and deleted rows
   * @param memoryBytes what is yet to be flushed
   * @param scratchBytes the files that a flush or a compaction is writing
   */
  record Figures(
      Gtid flushed,
      long fileBytes,
      long rowBytes,
      long memoryBytes,
      long scratchBytes,
      boolean outOfRoom) {}

  /** The rows as they were when this was made. */
  interface Moment extends Rows, AutoCloseable {
    @Override
    void close();
  }

  Mark mark();

  @Nullable Row get(Bytes key);

  /** Never waits for the disk. */
  Lookup peek(Bytes key);

  /** Never waits for the disk. */
  Moment now();

  /** About what the rows of a span take in the files and in memory. */
  long bytesIn(Span span);

  /** Applies all or nothing. It waits while flushes and compactions are behind. */
  void write(List<Update> updates, Mark mark);

  void flush();

  /** Starts a flush unless one is under way, and does not wait. */
  void beginFlush();

  /** Rewrites the files without the deleted rows. Returns false if it has to be tried again. */
  boolean compact();

  /** Ends a compaction soon, and every later one at once. */
  void cancelCompaction();

  /** Also throws a fault that the engine has met in the background. One thread calls it. */
  Figures measure();

  /** Reads the next file for its checksums, and returns its size. One thread calls it. */
  long checkNextFile();

  void checkAllFiles();

  /** Stops all work in the background for good, and fails a write that waits for it. */
  void abort();

  /** Does not flush. Nothing else may be using the engine. */
  @Override
  void close();
}
