package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.log.Invariant.check;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.storage.collections.Applier;
import dev.arkdb.daemon.storage.collections.Engine;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.oplog.Oplog;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Collections and an oplog being built beside those in use: for a new directory, a snapshot, a
 * restore or a migration. They count for nothing until a checkpoint lists them. One thread at a
 * time uses this, and every method but {@link #log} may be repeated after it has found no room.
 */
final class Staging {
  private final Platform platform;
  private final long collections;
  private final Oplog oplog;
  private final Map<Long, Gtid> termEnds = new TreeMap<>();
  private @Nullable Applier applier;
  private Gtid newestRow = Gtid.ZERO;

  /** The entries will follow {@code base}. */
  Staging(Platform platform, StoreSizes sizes, NumberedFiles numbers, Gtid base) {
    this.platform = platform;
    collections = numbers.next();
    oplog = new Oplog(platform.disk(), numbers, sizes.oplog(), List.of(), base);
  }

  Applier applier() {
    if (applier == null) {
      String name = NumberedFiles.collections(collections);
      platform.disk().delete(name);
      Engine engine = platform.engines().open(name, Engine.Mode.CREATE);
      applier = new Applier(engine, new Engine.Mark(Gtid.ZERO, 0));
    }
    return applier;
  }

  void write(List<Update> updates) {
    applier().write(updates, Gtid.ZERO);
    updates.forEach(update -> newestRow = Gtid.max(newestRow, update.version()));
  }

  void limitOplogTo(long bytes) {
    oplog.limitTo(bytes);
  }

  /** Adds to the oplog, in memory, and leaves the rows as they are. */
  void log(List<Entry> entries) {
    for (Entry entry : entries) {
      oplog.append(entry);
      termEnds.put(entry.gtid().term(), entry.gtid());
    }
  }

  /** Frees the memory of the segments that are complete. */
  void seal() {
    oplog.segments().forEach(segment -> segment.seal(platform.disk()));
    oplog.releaseSealed();
    oplog.removeTrimmed(oplog.last()).forEach(segment -> platform.disk().delete(segment.name()));
  }

  /** A history that does not fit would be installed over good data, and fail at every start. */
  void checkAgainst(LogSummary history) {
    long term = -1;
    for (Gtid end : history.termEnds()) {
      check(end.term() > term && end.opid() >= 0, "a history's terms are in order");
      term = end.term();
    }
    Entry configuration = history.configuration();
    check(
        configuration == null || configuration.body() instanceof Configuration,
        "a history's configuration is one");
    check(termEnds.values().stream().allMatch(history::contains), "a history has its entries");
    check(!newestRow.isAfter(history.commit()), "no row is newer than its snapshot");
    check(history.commit().equals(oplog.last()), "a history ends where its oplog does");
  }

  /** Makes all that was added durable, as the data at this commit point. */
  void finish(Gtid commit) {
    oplog.endSegment();
    seal();
    applier().write(List.of(), commit);
    applier().engine().flush();
  }

  /** The checkpoint that puts what was finished to use. */
  Manifest checkpoint(long storageId, Epoch epoch, long changes, LogState log) {
    return new Manifest(
        storageId,
        epoch,
        changes,
        log.maxVotedTermId(),
        log.notes(),
        log.history(),
        log.tail(),
        oplog.segments(),
        collections);
  }

  /** Leaves the files. Unless a checkpoint lists them, the next start deletes them. */
  void close() {
    if (applier != null) {
      applier.engine().close();
    }
  }

  void discard() {
    close();
    platform.disk().delete(NumberedFiles.collections(collections));
    oplog.segments().forEach(segment -> platform.disk().delete(segment.name()));
  }
}
