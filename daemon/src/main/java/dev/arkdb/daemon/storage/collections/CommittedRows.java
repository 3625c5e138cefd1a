package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.LatestUpdates;
import dev.arkdb.daemon.log.stored.Layer;
import dev.arkdb.daemon.storage.disk.Steps;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The committed rows as the protocol thread sees them: the engine, and over it the backlog of
 * entries that a worker has yet to apply. So a write that the engine stalls never stalls this
 * thread.
 *
 * <p>The engine flushes when it pleases. An entry therefore goes to it only once the journal has
 * its commit, or a crash could leave rows that are ahead of the log.
 */
public final class CommittedRows {
  /** The larger a sorted batch, the closer its keys lie, and the less the engine searches. */
  private static final int BATCHES_IN_BACKLOG = 4;

  private static final int MANY_MISSES = 16;

  private record Commit(List<Entry> entries, long weight, long change) {
    Gtid last() {
      return entries.get(entries.size() - 1).gtid();
    }
  }

  private final Applier applier;
  private final Engine engine;
  private final Steps writes;
  private final long maxBacklog;
  private final RowCache cache;

  /** The backlog: what the worker has been given, and then what it has not. */
  private final ArrayDeque<Commit> given = new ArrayDeque<>();

  private final ArrayDeque<Commit> waiting = new ArrayDeque<>();

  /** The backlog by key. It takes in entries only when someone reads. */
  private final LatestUpdates index = new LatestUpdates();

  private final ArrayDeque<Commit> unindexed = new ArrayDeque<>();
  private long backlogWeight;
  private long waitingWeight;
  private int misses;
  private int skipped;

  public CommittedRows(Applier applier, Steps writes, long maxBacklog, long cacheBytes) {
    this.applier = applier;
    this.writes = writes;
    this.maxBacklog = maxBacklog;
    engine = applier.engine();
    cache = new RowCache(cacheBytes);
  }

  /** Takes the entries that the change with this number has committed. */
  public void commit(List<Entry> entries, long change) {
    if (entries.isEmpty()) {
      return;
    }
    long weight = 0;
    for (Entry entry : entries) {
      weight += entry.weight();
    }
    var commit = new Commit(entries, weight, change);
    waiting.add(commit);
    unindexed.add(commit);
    backlogWeight += weight;
    waitingWeight += weight;
    cache.update(entries);
  }

  /**
   * Gives the worker the commits up to a change, in batches.
   *
   * @param all whether to give a batch that is not full
   */
  public void release(long durableChange, boolean all) {
    forgetApplied();
    long batchWeight = maxBacklog / BATCHES_IN_BACKLOG;
    while (isDurable(waiting.peek(), durableChange) && (all || waitingWeight >= batchWeight)) {
      var batch = new ArrayList<Entry>();
      for (long room = batchWeight; room > 0 && isDurable(waiting.peek(), durableChange); ) {
        Commit commit = waiting.remove();
        given.add(commit);
        batch.addAll(commit.entries());
        room -= commit.weight();
        waitingWeight -= commit.weight();
      }
      writes.add(() -> applier.apply(batch));
    }
  }

  private static boolean isDurable(@Nullable Commit commit, long durableChange) {
    return commit != null && commit.change() <= durableChange;
  }

  private void forgetApplied() {
    Gtid applied = applier.applied();
    while (!given.isEmpty() && !given.getFirst().last().isAfter(applied)) {
      backlogWeight -= given.remove().weight();
    }
    while (!unindexed.isEmpty() && !unindexed.getFirst().last().isAfter(applied)) {
      unindexed.remove();
    }
    index.removeThrough(applied);
  }

  public boolean isBehind() {
    return backlogWeight >= maxBacklog;
  }

  /** Whether so much waits for the journal that it should not wait for other changes to join it. */
  public boolean needsJournal() {
    return waitingWeight >= maxBacklog / 4;
  }

  /** Never waits for the disk. If the row is not known, the engine alone has the answer. */
  public Engine.Lookup peek(Bytes key) {
    Row cached = cache.get(key);
    if (cached != null) {
      return new Engine.Lookup(true, cached);
    }
    Update update = backlog().get(key);
    if (update != null) {
      return new Engine.Lookup(true, update.row());
    }
    // A peek that fails costs nearly as much as the read, so few are made while most fail.
    if (misses >= MANY_MISSES && ++skipped % MANY_MISSES != 0) {
      return Engine.Lookup.ON_DISK;
    }
    Engine.Lookup found = engine.peek(key);
    misses = found.known() ? Math.max(0, misses - 2) : Math.min(misses + 1, 2 * MANY_MISSES);
    if (found.row() != null) {
      cache.add(found.row());
    }
    return found;
  }

  public @Nullable Row get(Bytes key) {
    Engine.Lookup found = peek(key);
    return found.known() ? found.row() : engine.get(key);
  }

  /** The engine may be anywhere within the backlog, so these updates win over what it shows. */
  public Layer backlog() {
    while (!unindexed.isEmpty()) {
      unindexed.remove().entries().forEach(index::add);
    }
    return index.layer();
  }
}
