package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.oplog.Oplog;
import dev.arkdb.daemon.storage.oplog.Segment;
import java.util.List;
import java.util.stream.Stream;

/** A checkpoint, with the changes made since. The rows follow by themselves. */
final class Contents {
  static final int BATCH_WEIGHT = 1 << 20;

  private final Oplog oplog;
  private final LogState log;
  private Manifest checkpoint;
  private long changes;

  Contents(Manifest checkpoint, Disk disk, NumberedFiles numbers, StoreSizes sizes) {
    this.checkpoint = checkpoint;
    log = checkpoint.log();
    changes = checkpoint.changes();
    oplog = new Oplog(disk, numbers, sizes.oplog(), checkpoint.segments(), log.commit());
  }

  /** The last that was made, which may still be on its way to the disk. */
  Manifest checkpoint() {
    return checkpoint;
  }

  Oplog oplog() {
    return oplog;
  }

  LogState log() {
    return log;
  }

  /** The number of the last change. */
  long changes() {
    return changes;
  }

  /** Returns the entries that left the tail. */
  List<Entry> apply(Change change) {
    List<Entry> left = log.apply(change);
    changes++;
    if (change instanceof Change.Commit) {
      left.forEach(oplog::append);
    }
    return left;
  }

  /**
   * The entries after a position that are not trimmed yet, committed or not. They are read as
   * needed.
   */
  Stream<Entry> after(Gtid position) {
    return Stream.iterate(
            batchAfter(Gtid.max(position, oplog.oldest())),
            batch -> !batch.isEmpty(),
            batch -> batchAfter(batch.get(batch.size() - 1).gtid()))
        .flatMap(List::stream);
  }

  private List<Entry> batchAfter(Gtid position) {
    return position.isBefore(log.commit())
        ? oplog.after(position, BATCH_WEIGHT)
        : log.tailAfter(position, BATCH_WEIGHT);
  }

  /** Makes a checkpoint of all changes so far, which the caller installs. */
  Manifest freeze(Epoch epoch) {
    oplog.endSegment();
    checkpoint =
        new Manifest(
            checkpoint.storageId(),
            epoch,
            changes,
            log.maxVotedTermId(),
            log.notes(),
            log.history(),
            log.tail(),
            oplog.segments(),
            checkpoint.collections());
    return checkpoint;
  }

  /** Takes out of the checkpoint the files that neither readers nor a start will need again. */
  List<Segment> removeTrimmed(Gtid flushed) {
    List<Segment> trimmed = oplog.removeTrimmed(flushed);
    checkpoint = trimmed.isEmpty() ? checkpoint : checkpoint.without(trimmed);
    return trimmed;
  }
}
