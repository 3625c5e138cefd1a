package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.RowPage;
import java.time.Instant;
import java.util.Collections;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Works out a primary's writes, for one term. Times are in nanoseconds. */
public interface Author {
  /** The feature level of chores, and of all commands but plain puts, deletes and increments. */
  int LEVEL = Command.LEVEL;

  /**
   * What the data asks of a write beside the client's concern.
   *
   * @param committed whether it must be committed before it is confirmed
   * @param concerns those that its collections name
   * @param history a collection that refuses weak concerns, or null
   */
  record Demands(boolean committed, SortedSet<String> concerns, @Nullable String history) {
    public static final Demands NONE = new Demands(false, Collections.emptySortedSet(), null);
  }

  /** What is to be done about a command. */
  sealed interface Step {}

  /** The command comes to this write. */
  record Log(Write write) implements Step {}

  /** This write changes nothing that users see. Log it, and then evaluate the command again. */
  record Prepare(Write write) implements Step {}

  /**
   * Nothing is logged. The level is the feature level that the command needs, or 0 if it is enough
   * to try again.
   */
  record Refuse(String cause, int level) implements Step {}

  /** What a command comes to as the next entry of a log of this level. This changes nothing. */
  Step evaluate(Command command, Write.@Nullable Retry retry, Gtid gtid, int level);

  /** Whether a plain put into this collection reads the row that it replaces. */
  boolean putReads(String collection);

  /** What evaluating a command is likely to read, so that the disk can be asked beforehand. */
  void forEachRead(Command command, Consumer<Bytes> key, Consumer<RowPage.Range> page);

  /** Whether the command is worth taking on a disk that is nearly full. */
  boolean addsNothing(Command command);

  /** The write concern that a command would have a collection name, or null. */
  @Nullable String concernNamedBy(Command command);

  /** Each write concern that a collection requires, with the first such collection by name. */
  SortedMap<String, String> requiredConcerns();

  Demands demandsOn(Entry entry);

  /**
   * The write by which revisions and tokens jump, or null if there is no loss and the data has not
   * just been restored. The caller logs it as this entry.
   */
  @Nullable Write jump(Gtid gtid, Instant time, Loss loss);

  /** Says that the log has taken a write. */
  void logged(Entry entry);

  /** Tells the time, and whether a client's renewal would be served now. Call it often. */
  void advance(long now, boolean serving);

  /** The time by which leases end, in milliseconds. */
  long leaseTime();

  /**
   * The end of a lease or a reading of the lease clock, or null. The caller logs it as this entry.
   */
  @Nullable Write nextChore(Gtid gtid, int level, Gtid commit);

  /** A step of a pending deletion or of a compaction, or null. The caller logs it as this entry. */
  @Nullable Write cleanUp(Gtid gtid, int level);

  /**
   * A step by which the oldest history gives way, or null. The caller logs it as this entry.
   *
   * @param spareBytes as {@link dev.arkdb.daemon.log.stored.Storage.Space} has them, of the fullest
   *     disk
   */
  @Nullable Write makeRoom(Gtid gtid, int level, long spareBytes);
}
