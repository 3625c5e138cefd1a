package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.Steps;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.journal.Journal;
import dev.arkdb.daemon.storage.oplog.Segment;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/**
 * Decides when a checkpoint is due, and has a worker write it. A checkpoint seals the oplog's
 * latest entries, which frees their memory and the journal that held them.
 */
final class Checkpointer {
  /** Under load a checkpoint comes sooner, and deletes trimmed files at no extra cost. */
  private static final long TRIM_NANOS = Duration.ofSeconds(2).toNanos();

  private final Disk disk;
  private final Contents contents;
  private final Journal journal;
  private final StoreSizes sizes;
  private final Steps steps;
  private final Supplier<Gtid> flushed;
  private long now;
  private long startedAt;
  private boolean writing;

  Checkpointer(
      Disk disk,
      Contents contents,
      Journal journal,
      StoreSizes sizes,
      Steps steps,
      Supplier<Gtid> flushed) {
    this.disk = disk;
    this.contents = contents;
    this.journal = journal;
    this.sizes = sizes;
    this.steps = steps;
    this.flushed = flushed;
  }

  boolean isOutOfRoom() {
    return steps.isOutOfRoom();
  }

  boolean isIdle() {
    if (writing && steps.isDone()) {
      writing = false;
      contents.oplog().releaseSealed();
    }
    return !writing;
  }

  /** Whether the next checkpoint is due, and the last is not done. */
  boolean isBehind() {
    return !isIdle() && isDue();
  }

  private boolean isDue() {
    return journal.bytes() >= sizes.checkpointBytes();
  }

  void keepUp() {
    if (isIdle() && isDue() && !journal.hasPrerequisites()) {
      start();
    }
  }

  void tick(long nanos, boolean pressed) {
    now = nanos;
    steps.retry();
    keepUp();
    if (isIdle() && (pressed || now - startedAt >= TRIM_NANOS)) {
      List<Segment> trimmed = contents.removeTrimmed(flushed.get());
      if (!trimmed.isEmpty()) {
        write(contents.checkpoint(), trimmed);
      }
    }
  }

  private void start() {
    // The epoch before last used this journal file, and the last checkpoint has covered it.
    Epoch ended = journal.epoch();
    journal.continueIn(ended.next());
    List<Segment> trimmed = contents.removeTrimmed(flushed.get());
    write(contents.freeze(ended.next()), trimmed);
    steps.add(journal.file(ended)::shrink);
  }

  private void write(Manifest checkpoint, List<Segment> trimmed) {
    writing = true;
    startedAt = now;
    steps.add(() -> checkpoint.install(disk));
    steps.add(() -> trimmed.forEach(segment -> disk.delete(segment.name())));
  }

  /** Writes a checkpoint of every change so far and waits for it, unless there is no room. */
  void checkpointNow() {
    if (steps.finish() && isIdle() && !journal.hasPrerequisites()) {
      start();
      steps.finish();
    }
  }
}
