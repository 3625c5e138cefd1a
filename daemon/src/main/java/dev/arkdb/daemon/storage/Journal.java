package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Change;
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
final class Journal {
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
  private final Health health;
  private final Queue<Group> flushed = new ConcurrentLinkedQueue<>();
  private final Writer writer = new Writer();

  private final AtomicInteger prerequisitesLeft = new AtomicInteger();
  private volatile boolean outOfRoom;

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

  Journal(List<JournalFile> files, Worker worker, Health health, Epoch epoch, long lastChange) {
    this.files = files;
    this.worker = worker;
    this.health = health;
    this.epoch = epoch;
    this.lastChange = lastChange;
    lastFlushed = lastChange;
  }

  Epoch epoch() {
    return epoch;
  }

  /** About how much of the file this epoch has taken. */
  long bytes() {
    return bytes + pending.size();
  }

  boolean isOutOfRoom() {
    return outOfRoom;
  }

  void add(Change change) {
    pending.add(JournalFile.encode(change));
    lastChange++;
    urgent |= !(change instanceof Change.Commit);
  }

  /**
   * Has the worker do something before any later change is durable. It may be run more than once.
   */
  void require(Runnable prerequisite) {
    prerequisites.add(prerequisite);
    prerequisitesLeft.incrementAndGet();
  }

  /** If so, nothing else may make the latest changes durable either. */
  boolean hasPrerequisites() {
    return prerequisitesLeft.get() > 0;
  }

  void flush() {
    if (urgent) {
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

  void tick(long nanos) {
    if (flushedSinceTick) {
      flushedSinceTick = false;
      quietSince = nanos;
    } else if ((!sealed || pending.size() > 0) && nanos - quietSince >= SEAL_NANOS) {
      handOver();
    }
  }

  /** Tries again what found no room. */
  void retry() {
    if (outOfRoom) {
      worker.submit(writer);
    }
  }

  /** Sends later changes to another epoch's file. The earlier ones still go to theirs first. */
  void continueIn(Epoch next) {
    if (pending.size() > 0) {
      handOver();
    }
    epoch = next;
    bytes = 0;
  }

  /** Waits until every change is durable, or has found no room. */
  void drain() {
    if (pending.size() > 0) {
      handOver();
    }
    retry();
    worker.drain();
  }

  /** The worker's side. */
  private final class Writer implements Runnable {
    private final List<Group> record = new ArrayList<>();
    private @Nullable Epoch current;
    private long position;
    private long durable;

    @Override
    public void run() {
      health.inBackground(this::writeFlushed);
    }

    private void writeFlushed() {
      try {
        while (collect()) {
          write();
        }
        outOfRoom = false;
      } catch (StorageException e) {
        if (e.kind() != StorageException.Kind.FULL) {
          throw e;
        }
        outOfRoom = true;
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
      JournalFile file = files.get((int) (first.epoch().generation() & 1));
      long start = System.nanoTime();
      position = file.append(first.epoch(), position, first.firstChange(), parts);
      long syncNanos = System.nanoTime() - start;
      long last = record.get(record.size() - 1).lastChange();
      record.clear();
      // A record that only seals the one before it is no news.
      if (last > durable) {
        durable = last;
        health.listener().saved(last, syncNanos);
      }
    }
  }
}
