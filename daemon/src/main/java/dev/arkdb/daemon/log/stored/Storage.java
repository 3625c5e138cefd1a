package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.function.Consumer;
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

  /** The number of the last change. It goes on from one start to the next. */
  long changes();

  /**
   * Starts making every change so far durable, with one sync for the group, and does not wait.
   * Commits alone start no sync.
   */
  void flush();

  /** Whether there is too little room to take more entries safely. */
  boolean isFull();

  /** Whether the room that is left should be kept for deletes. A full disk is nearly full too. */
  boolean isNearlyFull();

  /**
   * About how the disk is used, in bytes.
   *
   * @param spareBytes what can be added before it is nearly full, once the dead bytes are back
   * @param rowBytes what the rows take, with the dead bytes
   * @param deadBytes what deleted rows still take
   * @param makingRoom whether it is about to be nearly full, unless writes wait for room that is on
   *     its way back
   */
  record Space(long spareBytes, long rowBytes, long deadBytes, boolean makingRoom) {
    public static final Space AMPLE = new Space(1L << 60, 0, 0, false);
  }

  default Space space() {
    return Space.AMPLE;
  }

  /** About what these committed rows take. It reads no more than the files' indexes. */
  default long bytesIn(Span span) {
    return 0;
  }

  /**
   * Whether the disk has yet to absorb earlier commits. More would take memory that is not there.
   */
  boolean isBehind();

  /** A number that keeps changing while the storage writes, and stands still if its disk hangs. */
  long activity();

  /** The committed row with this key. It waits for the disk, unless the row was fetched lately. */
  @Nullable Row get(Bytes key);

  /**
   * Hands over the committed row as it is now or later. Like every fetch, it answers at once from
   * memory, or else in a later event of the same thread. The caller bounds how many are under way.
   */
  void fetchRow(Bytes key, Consumer<@Nullable Row> then);

  /** These spans of the committed rows, exactly as they are now. It never waits for the disk. */
  FrozenRows freeze(List<Span> spans);

  /** Hands over committed rows exactly as they are now. */
  default void fetchPage(RowPage.Range range, Consumer<RowPage> then) {
    try (FrozenRows rows = freeze(List.of(range.span()))) {
      rows.fetchPage(range, then);
    }
  }

  /** The position that the oldest entry still kept follows. */
  Gtid base();

  /**
   * Committed entries after a position between the base and the commit point: no more than fit in
   * the weight, but at least one if there is any. It waits for the disk unless they are in memory.
   */
  List<Entry> committedAfter(Gtid after, int maxWeight);

  boolean isInMemory(Gtid after);

  /** As {@link #committedAfter}, and never waits. */
  void fetchCommitted(Gtid after, int maxWeight, Consumer<List<Entry>> then);

  /** Whether all the rows take fewer bytes than the entries up to this position. */
  boolean rowsAreSmallerThanLog(Gtid through);

  /** A position with about so many bytes of committed entries after it, or else the base. */
  Gtid recent(long bytes);

  /**
   * Asks that trimming spare the entries after this position, until the next call; null asks for
   * nothing. The oplog may grow to twice its configured size for that, and no further. It gives way
   * on a disk that is short of room.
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

    /** Whether the disk has absorbed enough of what was added, and has room for more. */
    boolean takesMore();

    /**
     * Replaces the collections and the log, whole or not at all. The vote never falls. Writes that
     * the history lacks are kept as for a truncation, committed ones too (R8).
     *
     * @param history ends at the last entry added, or at the base if there was none
     * @return true when that and every earlier change are durable. If false, the disk still has
     *     work to do or lacks room, nothing has changed, and the call is to be repeated later.
     */
    boolean install(LogSummary history);

    void abandon();
  }
}
