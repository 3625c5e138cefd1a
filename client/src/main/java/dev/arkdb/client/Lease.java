package dev.arkdb.client;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * A lease that the client renews after each third of its time to live. Its futures complete on the
 * client's network thread, so give slow callbacks an executor.
 */
public final class Lease implements AutoCloseable {
  private final Leases leases;
  private final long id;
  private final Duration timeToLive;
  private final CompletableFuture<Void> doubted = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();

  private final Queue<Runnable> watchers = new ConcurrentLinkedQueue<>();

  /** When the last renewal that was confirmed was sent. */
  private volatile long renewedAt;

  private volatile boolean released;

  Lease(Leases leases, long id, Duration timeToLive, long renewedAt) {
    this.leases = leases;
    this.id = id;
    this.timeToLive = timeToLive;
    this.renewedAt = renewedAt;
  }

  public long id() {
    return id;
  }

  public Duration timeToLive() {
    return timeToLive;
  }

  /** Completes when the set says that the lease has ended, or when it or its client is closed. */
  public CompletableFuture<Void> ended() {
    return ended.copy();
  }

  /**
   * Completes once the lease may have ended, because no renewal was confirmed for nine tenths of
   * its time to live. The client goes on trying, since an outage of the set does not count against
   * it.
   */
  public CompletableFuture<Void> doubted() {
    return doubted.copy();
  }

  /** How much longer it lasts with no further renewal, unless it is revoked. */
  public Duration timeLeft() {
    Duration left = timeToLive.minusNanos(System.nanoTime() - renewedAt);
    return isOver() || left.isNegative() ? Duration.ZERO : left;
  }

  /** Stops renewing it, and leaves it to run out. */
  public void abandon() {
    released = true;
    end();
  }

  /**
   * Revokes it, which deletes its keys, also on a thread that is interrupted. If that throws, the
   * client goes on trying while it is open.
   */
  @Override
  public void close() {
    boolean gone = ended.isDone() && !released;
    abandon();
    if (!gone) {
      leases.release(id);
    }
  }

  boolean isOver() {
    return ended.isDone();
  }

  /** The share of its time to live that has passed since the last renewal. */
  double age(long now) {
    return (double) (now - renewedAt) / timeToLive.toNanos();
  }

  boolean isInDoubt(long now) {
    return isOver() || age(now) >= 0.9;
  }

  void renewed(long sentAt) {
    renewedAt = sentAt;
  }

  void doubt() {
    doubted.complete(null);
    for (Runnable action; (action = watchers.poll()) != null; ) {
      action.run();
    }
  }

  void end() {
    doubt();
    ended.complete(null);
  }

  /** Runs an action once, when the lease is next in doubt, though it may have been before. */
  void onDoubt(Runnable action) {
    watchers.add(action);
    if (isInDoubt(System.nanoTime())) {
      doubt();
    }
  }
}
