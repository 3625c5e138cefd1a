package dev.arkdb.daemon.storage;

import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.collections.api.map.primitive.IntObjectMap;

/** Decides when the dirty pages are written, has a worker write them, and bounds their number. */
final class Checkpointer {
  private static final int PAGES_PER_SCRUB = 16;

  private enum State {
    IDLE,
    WRITING,
    OUT_OF_ROOM,
    WRITTEN
  }

  private final Contents contents;
  private final Journal journal;
  private final Disk.File redo;
  private final Store.Settings settings;
  private final Worker worker;
  private final Health health;
  private final AtomicBoolean scrubbing = new AtomicBoolean();
  private int nextToScrub;
  private volatile State state = State.IDLE;
  private volatile boolean outOfRoom;
  private Runnable attempt = () -> {};

  Checkpointer(
      Contents contents,
      Journal journal,
      Disk.File redo,
      Store.Settings settings,
      Worker worker,
      Health health) {
    this.contents = contents;
    this.journal = journal;
    this.redo = redo;
    this.settings = settings;
    this.worker = worker;
    this.health = health;
  }

  boolean isOutOfRoom() {
    return outOfRoom;
  }

  /**
   * While a checkpoint runs, the next may grow from one that is due to twice that, in step with the
   * pages written. Commits then slow to the pace of the disk, and do not stop for seconds at once.
   */
  boolean isBehind() {
    return state == State.WRITING && !outOfRoom && pressure() >= 1 + contents.file().progress();
  }

  /** Starts a checkpoint if one is due. It waits for the last only if memory would run out. */
  void keepUp() {
    reap();
    if (state == State.IDLE && pressure() >= 1 && !journal.hasPrerequisites()) {
      start();
    }

    if (pressure() >= 4) {
      finish();
    }
  }

  /**
   * At 1 a checkpoint is due. The journal then has a quarter left, unless scattered writes have
   * dirtied so many pages that it is cheaper to let it grow than to write them all again soon.
   */
  private double pressure() {
    long dirty = contents.pages().dirtyBytes();
    long journalLimit = Math.max(settings.journalBytes() / 4 * 3, dirty / 2);
    return Math.max(
        (double) dirty / settings.dirtyBytes(), (double) journal.bytes() / journalLimit);
  }

  private void start() {
    // The epoch before last used this journal file, and the last checkpoint has covered it.
    Epoch epoch = journal.epoch().next();
    journal.continueIn(epoch);
    IntObjectMap<byte[]> pages = contents.freeze();
    DataFile file = contents.file();
    var header = new DataFile.Header(file.header().storageId(), epoch, contents.pages().pages());
    attempt = () -> write(header, pages);
    submit();
  }

  private void submit() {
    state = State.WRITING;
    Runnable task = attempt;
    worker.submit(() -> health.inBackground(task));
  }

  private void write(DataFile.Header header, IntObjectMap<byte[]> pages) {
    outOfRoom = !contents.file().prepare(header, pages, redo);
    if (outOfRoom) {
      state = State.OUT_OF_ROOM;
    } else {
      contents.file().apply(header, pages);
      state = State.WRITTEN;
    }
  }

  private void reap() {
    if (state == State.WRITTEN) {
      contents.pages().thaw();
      attempt = () -> {};
      state = State.IDLE;
    }
  }

  /** Tries again a checkpoint that found no room. */
  void retry() {
    if (state == State.OUT_OF_ROOM) {
      submit();
    }
  }

  /**
   * Checks a few more pages, so that damage to data that nobody reads is found while the other
   * members still have it. On the worker, no page can be half written.
   */
  void scrub() {
    if (state == State.IDLE && scrubbing.compareAndSet(false, true)) {
      worker.submit(
          () ->
              health.inBackground(
                  () -> {
                    nextToScrub = contents.file().check(nextToScrub, PAGES_PER_SCRUB);
                    scrubbing.set(false);
                  }));
    }
  }

  /** Waits for the checkpoint in progress, if there is one. */
  void finish() {
    retry();
    worker.drain();
    health.check();
    reap();
    if (state != State.IDLE) {
      throw StorageException.full(contents.file().describe());
    }
  }

  /** Writes every change so far to the data file, and waits for that. */
  void checkpointNow() {
    finish();
    start();
    finish();
  }
}
