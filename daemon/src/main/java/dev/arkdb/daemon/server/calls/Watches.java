package dev.arkdb.daemon.server.calls;

import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.changes.HistoryFeed;
import dev.arkdb.daemon.data.changes.OplogFeed;
import dev.arkdb.daemon.data.changes.WatchEngine;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Runs a member's watch engines, for a bounded time in each turn. */
public final class Watches {
  private static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(4);
  private static final long QUIET_NANOS = TimeUnit.MILLISECONDS.toNanos(800);
  private static final int STRETCH_WEIGHT = 512 << 10;

  /** The watchers of any collection, by position. */
  public final WatchEngine<Gtid> ofOplog;

  /** The watchers of etcd's collection, by revision. */
  public final WatchEngine<Long> ofHistory;

  private final ProtocolThread thread;
  private final Replica replica;
  private final HistoryFeed history;
  private Set<BooleanSupplier> polled = new LinkedHashSet<>();
  private final Set<Runnable> flushes = new LinkedHashSet<>();

  public Watches(ProtocolThread thread, Replica replica, Storage storage) {
    this.thread = thread;
    this.replica = replica;
    Bytes etcd = Bytes.utf8(KeyLimits.ETCD_COLLECTION);
    history = new HistoryFeed(replica::committed, etcd, Limits.PAGE_ITEMS);
    ofHistory = new WatchEngine<>(history, thread::now);
    ofOplog = new WatchEngine<>(new OplogFeed(storage, STRETCH_WEIGHT), thread::now);
  }

  public int count() {
    return ofOplog.watchers().size() + ofHistory.watchers().size();
  }

  /**
   * Makes an attempt in each turn until it returns true. That is how a stream learns that others
   * have made room, since nothing tells it.
   */
  public void poll(BooleanSupplier attempt) {
    polled.add(attempt);
  }

  /** Runs an action at the end of this turn's work on watches. */
  public void atEndOfTurn(Runnable flush) {
    flushes.add(flush);
  }

  /** Ends a turn. Returns whether any watcher has more to be sent now. */
  public boolean flush() {
    boolean more = false;
    if (count() > 0 && !replica.isDistrusted()) {
      more = serve(ofOplog);
      more |= serve(ofHistory);
    }
    if (!polled.isEmpty()) {
      Set<BooleanSupplier> attempts = polled;
      polled = new LinkedHashSet<>();
      for (BooleanSupplier attempt : attempts) {
        if (attempt.getAsBoolean()) {
          more = true;
        } else {
          polled.add(attempt);
        }
      }
    }
    flushes.forEach(Runnable::run);
    flushes.clear();
    return more;
  }

  private boolean serve(WatchEngine<?> engine) {
    boolean more = engine.run(thread.now() + SLICE_NANOS);
    return engine.showProgress(thread.now() + SLICE_NANOS) || more;
  }

  public void sweep() {
    ofOplog.findQuietSince(thread.now() - QUIET_NANOS);
    ofHistory.findQuietSince(thread.now() - QUIET_NANOS);
    if (ofHistory.watchers().isEmpty()) {
      history.forget();
    }
  }
}
