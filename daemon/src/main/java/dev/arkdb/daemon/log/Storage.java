package dev.arkdb.daemon.log;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the protocol asks of a member's disk. One thread makes every call. A change is visible at
 * once and durable later: the owner of the storage tells the replica when.
 */
public interface Storage {
  /** Random, not 0, and made with the directory. */
  long storageId();

  /** Installing a snapshot may replace the object, so callers do not keep it. */
  LogState log();

  /**
   * Applies a change and returns its number, which is above that of every earlier change. Writes
   * that a truncation removes are kept for the administrator before the truncation is durable.
   */
  long save(Change change);

  /**
   * Starts making every change so far durable, with one sync for the group, and does not wait.
   * Commits alone start no sync.
   */
  void flush();

  /** Whether there is too little room to take more entries safely. */
  boolean isFull();

  /**
   * Whether the disk has yet to absorb earlier commits. More would take memory that is not there,
   * and in the end make this thread wait.
   */
  boolean isBehind();

  /** The committed row with this key. */
  @Nullable Row get(Bytes key);

  /**
   * Committed rows in key order, from {@code from} and below {@code to}. It stops after {@code
   * maxRows}, or after the row that brings their weight to {@code maxWeight}.
   */
  List<Row> scan(Bytes from, @Nullable Bytes to, int maxRows, int maxWeight);

  /** The position that the oldest entry still kept follows. */
  Gtid base();

  /**
   * Committed entries after a position between the base and the commit point: as many as fit in the
   * weight, and at least one if there is any.
   */
  List<Entry> committedAfter(Gtid after, int maxWeight);

  /** A position with about so many bytes of committed entries after it, or else the base. */
  Gtid recent(long bytes);

  /**
   * Asks that trimming spare the entries after this position, until the next call; null asks for
   * nothing. The oplog may grow to twice its configured size for that, and no further.
   */
  void retainAfter(@Nullable Gtid position);

  /** Starts an empty snapshot whose entries follow {@code base}, abandoning any earlier one. */
  Snapshot beginSnapshot(Gtid base);

  /** State being copied from another member. It changes nothing until it is installed. */
  interface Snapshot {
    /**
     * Stores the rows, then logs and applies the entries, which continue those added before. Rows
     * and entries may be of different ages; the sender sees to it that they end up agreeing.
     */
    void add(List<Row> rows, List<Entry> entries);

    /**
     * Replaces the collections and the log, whole or not at all, and returns when that and every
     * earlier change are durable. The vote never falls. Uncommitted writes that the history lacks
     * are kept as for a truncation.
     *
     * @param history ends at the last entry added, or at the base if there was none
     */
    void install(History history);

    void abandon();
  }
}
