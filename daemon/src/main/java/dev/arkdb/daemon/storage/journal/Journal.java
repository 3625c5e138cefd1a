package dev.arkdb.daemon.storage.journal;

import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.MessageBuffer;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.disk.Worker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Makes changes durable in groups. The protocol thread collects them; the worker writes whatever
 * has been flushed meanwhile as one record, with one sync.
 */
public final class Journal {
  /** Called on the worker. */
  public interface Progress {
    /** Every change up to this number is durable. The last sync took so long. */
    void saved(long change, long syncNanos);
  }

  /** After this much quiet, one more record vouches for the last. */
  private static final long SEAL_NANOS = Duration.ofMillis(100).toNanos();

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Group(
      Epoch epoch,
      long firstChange,
      long lastChange,
      byte[] changes,
      List<Runnable> prerequisites) {}

  private final List<JournalFile> files;
  private final Worker worker;
  private final FirstFault fault;
  private final Progress progress;
  private final Queue<Group> flushed = new ConcurrentLinkedQueue<>();
  private final Writer writer = new Writer();

  private final AtomicInteger prerequisitesLeft = new AtomicInteger();
  private volatile boolean outOfRoom;
  private volatile long durable;

  private final MessageBuffer pending = new MessageBuffer();
  private List<Runnable> prerequisites = new ArrayList<>();
  private Epoch epoch;
  private long lastChange;
  private long lastFlushed;
  private long bytes;
  private boolean urgent;
  private boolean sealed = true;
  private boolean flushedSinceTick;
  private long quietSince;

  public Journal(
      List<JournalFile> files,
      Worker worker,
      FirstFault fault,
      Progress progress,
      Epoch epoch,
      long lastChange) {
    this.files = files;
    this.worker = worker;
    this.fault = fault;
    this.progress = progress;
    this.epoch = epoch;
    this.lastChange = lastChange;
    lastFlushed = lastChange;
  }

  public Epoch epoch() {
    return epoch;
  }

  public JournalFile file(Epoch of) {
    return JournalFile.of(files, of);
  }

  /** About how much of the file this epoch has taken. */
  public long bytes() {
    return bytes + pending.size();
  }

  /** The number of the last change that this journal has made durable. */
  public long durable() {
    return durable;
  }

  public boolean isOutOfRoom() {
    return outOfRoom;
  }

  public void add(Change change) {
    JournalFile.encode(change, pending);
    lastChange++;
    urgent |= !(change instanceof Change.Commit);
  }

  /**
   * Has the worker do something before any later change is durable. It may be run more than once.
   */
  public void require(Runnable prerequisite) {
    prerequisites.add(prerequisite);
    prerequisitesLeft.incrementAndGet();
  }

  /** If so, nothing else may make the latest changes durable either. */
  public boolean hasPrerequisites() {
    return prerequisitesLeft.get() > 0;
  }

  public void flush() {
    if (urgent) {
      handOver();
    }
  }

  /** Has commits written that would otherwise wait for company. */
  public void hurry() {
    if (pending.size() > 0) {
      handOver();
    }
  }

  private void handOver() {
    byte[] changes = pending.take();
    flushed.add(new Group(epoch, lastFlushed + 1, lastChange, changes, prerequisites));
    prerequisites = new ArrayList<>();
    bytes += changes.length + 32;
    lastFlushed = lastChange;
    sealed = !urgent;
    urgent = false;
    flushedSinceTick = true;
    if (!outOfRoom) {
      worker.submit(writer);
    }
  }

  public void tick(long nanos) {
    if (flushedSinceTick) {
      flushedSinceTick = false;
      quietSince = nanos;
    } else if ((!sealed || pending.size() > 0) && nanos - quietSince >= SEAL_NANOS) {
      handOver();
    }
  }

  /** Tries again what found no room. */
  public void retry() {
    if (outOfRoom) {
      worker.submit(writer);
    }
  }

  /** Sends later changes to another epoch's file. The earlier ones still go to theirs first. */
  public void continueIn(Epoch next) {
    hurry();
    epoch = next;
    bytes = 0;
  }

  /** Waits until every change is durable, or has found no room. */
  public void drain() {
    hurry();
    retry();
    worker.drain();
  }

  /** The worker's side. */
  private final class Writer implements Runnable {
    private final List<Group> record = new ArrayList<>();
    private @Nullable Epoch current;
    private long position;

    @Override
    public void run() {
      fault.inBackground(this::writeFlushed);
    }

    private void writeFlushed() {
      while (collect()) {
        // Cleared before the next look at the queue, or a group added meanwhile would stay there.
        outOfRoom = !StorageException.findsRoom(this::write);
        if (outOfRoom) {
          return;
        }
      }
    }

    /** A record that found no room stays as it is, so that it overwrites its own remains. */
    private boolean collect() {
      if (record.isEmpty()) {
        for (Group group; (group = flushed.peek()) != null; flushed.remove()) {
          if (!record.isEmpty() && !group.epoch().equals(record.get(0).epoch())) {
            break;
          }
          record.add(group);
        }
      }
      return !record.isEmpty();
    }

    private void write() {
      for (Group group : record) {
        group.prerequisites().forEach(Runnable::run);
        prerequisitesLeft.addAndGet(-group.prerequisites().size());
        group.prerequisites().clear();
      }
      Group first = record.get(0);
      if (!first.epoch().equals(current)) {
        current = first.epoch();
        position = JournalFile.FIRST_RECORD;
      }
      var parts = new ArrayList<byte[]>(record.size());
      record.forEach(group -> parts.add(group.changes()));
      JournalFile file = file(first.epoch());
      long start = System.nanoTime();
      position = file.append(first.epoch(), position, first.firstChange(), parts);
      long syncNanos = System.nanoTime() - start;
      long last = record.get(record.size() - 1).lastChange();
      record.clear();
      // A record that only seals the one before it is no news.
      if (last > durable) {
        durable = last;
        progress.saved(last, syncNanos);
      }
    }
  }
}
