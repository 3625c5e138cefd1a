package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Update;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Writes committed entries to an engine, and estimates what their deletes leave lying in its files.
 * One thread at a time writes, and any may ask.
 */
public final class Applier {
  /** A delete does not say how large the row was, so one in so many is looked up. */
  private static final int SAMPLE = 8;

  private final Engine engine;
  private final AtomicLong deadBytes;

  /** Not every eighth, which rows of alternating sizes would fool. */
  private final SplittableRandom sampling;

  private volatile Gtid applied;
  private volatile int sample = SAMPLE;

  public Applier(Engine engine, Engine.Mark mark) {
    this.engine = engine;
    applied = mark.applied();
    deadBytes = new AtomicLong(mark.deadBytes());
    sampling = new SplittableRandom(applied.opid());
  }

  public Engine engine() {
    return engine;
  }

  public Gtid applied() {
    return applied;
  }

  long deadBytes() {
    return deadBytes.get();
  }

  void reclaimed(long bytes) {
    deadBytes.addAndGet(-bytes);
  }

  /** On a disk that is short of room, missing a few large rows would matter. */
  public void weighEveryDelete(boolean every) {
    sample = every ? 1 : SAMPLE;
  }

  public void apply(List<Entry> entries) {
    write(inKeyOrder(Update.of(entries)), entries.get(entries.size() - 1).gtid());
  }

  /** The engine takes neighbours faster, and needs only the last update of each key. */
  private static List<Update> inKeyOrder(List<Update> updates) {
    if (updates.stream().anyMatch(update -> update.end() != null)) {
      return updates;
    }
    var sorted = new ArrayList<>(updates);
    sorted.sort(Comparator.comparing(Update::key));
    var last = new ArrayList<Update>(sorted.size());
    for (int i = 0; i < sorted.size(); i++) {
      Update update = sorted.get(i);
      // A delete stays, for the estimate of what it frees.
      if (i + 1 == sorted.size()
          || update.value() == null
          || !sorted.get(i + 1).key().equals(update.key())) {
        last.add(update);
      }
    }
    return last;
  }

  /** Says with the updates how far the rows then reach. */
  public void write(List<Update> updates, Gtid position) {
    long dead = 0;
    int oneIn = sample;
    for (Update update : updates) {
      if (update.end() != null) {
        dead += engine.bytesIn(update.span());
      } else if (update.value() == null) {
        Row row = sampling.nextInt(oneIn) == 0 ? engine.get(update.key()) : null;
        dead += update.key().size() + (row == null ? 0 : (long) oneIn * row.weight());
      }
    }
    engine.write(updates, new Engine.Mark(position, deadBytes.get() + dead));
    deadBytes.addAndGet(dead);
    applied = position;
  }
}
