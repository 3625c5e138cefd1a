package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Operation;
import java.time.Duration;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A lock that this client holds, on a lease of its own. Waiters get it in the order in which they
 * came, and each watches only the one before it.
 *
 * <p>A holder can be paused, and not know that it has lost the lock. So make its writes depend on
 * {@link #held}, and have other systems refuse a {@link #token} below the highest they have seen.
 */
public final class Lock implements AutoCloseable {
  private final ArkClient ark;
  private final ArkCollection collection;
  private final Options options;
  private final LockKeys keys;
  private final Lease lease;
  private final String place;
  private final Version arrival;
  private final long token;
  private final CompletableFuture<Void> lost = new CompletableFuture<>();
  private final AtomicBoolean watched = new AtomicBoolean();
  private volatile @Nullable Position lastSeen;

  private Lock(ArkClient ark, LockKeys keys, Duration timeToLive) {
    this.ark = ark;
    this.keys = keys;
    options = Options.DEFAULT.timeout(ark.options().timeout);
    collection = ark.collection(LockKeys.COLLECTION).with(old -> options);
    long id = Leases.newId();
    place = keys.place(id);
    long sentAt = System.nanoTime();
    BatchResult joined =
        ark.leases()
            .begin(
                id,
                new Batch()
                    .grant(id, timeToLive)
                    .put(
                        LockKeys.COLLECTION,
                        copyFromUtf8(place),
                        ByteString.EMPTY,
                        Condition.NONE,
                        id)
                    .increment(LockKeys.COLLECTION, LockKeys.TICKETS, 1));
    lease = ark.leases().held(id, timeToLive, sentAt);
    arrival = joined.version();
    token = joined.number(2);
  }

  /** The patience is null for no limit. */
  static Optional<Lock> acquire(
      ArkClient ark,
      String name,
      ByteString announcement,
      Duration timeToLive,
      @Nullable Duration patience) {
    var lock = new Lock(ark, new LockKeys(name), timeToLive);
    long start = System.nanoTime();
    LongSupplier nanosLeft =
        () -> patience == null ? Long.MAX_VALUE : patience.toNanos() - (System.nanoTime() - start);
    boolean taken = false;
    try {
      taken = lock.awaitTurn(announcement, nanosLeft);
      return taken ? Optional.of(lock) : Optional.empty();
    } finally {
      if (!taken) {
        lock.leave();
      }
    }
  }

  private boolean awaitTurn(ByteString announcement, LongSupplier nanosLeft) {
    while (true) {
      try {
        if (lease.isOver()) {
          throw placeLost();
        }
        if (step(announcement, nanosLeft)) {
          lease.onDoubt(() -> lost.complete(null));
          return true;
        }
      } catch (ArkException e) {
        // Throwing on these would cost the waiter its place in the queue. Trying again does not
        // spin, since each comes after a timeout, or seldom.
        boolean passing =
            e instanceof OutcomeUnknownException
                || EnumSet.of(
                        Failure.Code.UNAVAILABLE, Failure.Code.OVERLOADED, Failure.Code.TRIMMED)
                    .contains(e.code());
        if (!passing || nanosLeft.getAsLong() <= 0 || Thread.currentThread().isInterrupted()) {
          throw e;
        }
      }
      if (nanosLeft.getAsLong() <= 0) {
        return false;
      }
    }
  }

  /** Takes the lock if nobody is ahead, and else waits for the nearest of those to go. */
  private boolean step(ByteString announcement, LongSupplier nanosLeft) {
    Optional<Item> ahead;
    Position seen;
    try (Scan queue = collection.snapshot(keys.queue())) {
      seen = queue.position().orElseThrow();
      ahead =
          queue
              .items()
              .filter(other -> other.version().compareTo(arrival) < 0)
              .max(Comparator.comparing(Item::version));
    }
    if (ahead.isEmpty()) {
      lastSeen = seen;
      take(announcement);
      return true;
    }
    if (nanosLeft.getAsLong() > 0) {
      CompletableFuture<Watch> opening = watch(Range.key(ahead.get().key()), seen);
      try {
        awaitChange(Futures.await(opening, false), nanosLeft);
      } finally {
        // After an interrupt the watch may still be opening, and would stay open for ever.
        opening.thenAccept(Watch::close);
      }
    }
    return false;
  }

  private CompletableFuture<Watch> watch(Range key, Position after) {
    return collection.with(old -> old.after(after)).async().watch(key);
  }

  private void awaitChange(Watch watch, LongSupplier nanosLeft) {
    while (!lease.isOver() && nanosLeft.getAsLong() > 0) {
      CompletableFuture<Boolean> changed =
          watch
              .nextAsync()
              .thenApply(next -> !next.changes().isEmpty())
              .completeOnTimeout(
                  true,
                  Math.min(nanosLeft.getAsLong(), TimeUnit.DAYS.toNanos(30)),
                  TimeUnit.NANOSECONDS);
      if (Futures.await(changed, false)) {
        return;
      }
    }
  }

  /** It renews the lease too, so that a wait through an outage does not end in doubt at once. */
  private void take(ByteString announcement) {
    Batch claim =
        new Batch()
            .add(Operation.newBuilder().setRenew(lease.id()), Condition.NONE)
            .put(LockKeys.COLLECTION, keys.holder(), Long.toString(token), lease)
            .put(
                LockKeys.COLLECTION,
                copyFromUtf8(keys.announcement()),
                announcement,
                Condition.NONE,
                lease.id());
    long sentAt = System.nanoTime();
    Compare stillThere = Compare.key(LockKeys.COLLECTION, place).exists();
    if (!ark.write(Transaction.when(stillThere).then(claim), options).succeeded()) {
      throw placeLost();
    }
    lease.renewed(sentAt);
  }

  private NotAppliedException placeLost() {
    return new NotAppliedException(
        Failure.Code.REFUSED,
        "The lease of this place in the lock's queue has ended, or the client was closed. Ask for"
            + " the lock again.");
  }

  private void leave() {
    try {
      lease.close();
    } catch (ArkException e) {
      // The client goes on trying, and the caller is owed the reason for leaving.
    }
  }

  /** A revoked lock passes on at once, and the next renewal would tell of it far too late. */
  private void watchOwnPlace(Position after) {
    watch(Range.key(place), after)
        .whenComplete(
            (watch, error) -> {
              if (error == null) {
                lease.ended().thenRun(watch::close);
                follow(watch);
              } else if (isOutage(error)) {
                watchOwnPlace(after);
              }
            });
  }

  private void follow(Watch watch) {
    watch
        .nextAsync()
        .whenComplete(
            (next, error) -> {
              if (error == null && !next.changes().isEmpty()) {
                lease.abandon();
              } else if (error == null || isOutage(error)) {
                follow(watch);
              }
            });
  }

  /**
   * Whether to watch again. UNAVAILABLE comes only after a whole timeout, so that cannot spin.
   * After any other failure, the next renewal still finds out if the lock was revoked.
   */
  private boolean isOutage(Throwable error) {
    Throwable cause = error instanceof ArkException ? error : error.getCause();
    return !lease.isOver()
        && cause instanceof ArkException e
        && e.code() == Failure.Code.UNAVAILABLE;
  }

  public String name() {
    return keys.name();
  }

  /** The fencing token. It is higher than that of every earlier holder of this lock. */
  public long token() {
    return token;
  }

  /** Holds only while this holder has the lock. Put it in a {@link Transaction}. */
  public Compare held() {
    return Compare.lockHeld(keys.name(), token);
  }

  /** The lease with which the lock ends. Other keys may share it. */
  public Lease lease() {
    return lease;
  }

  /**
   * Completes once another may hold the lock: its lease is in doubt, has ended, or was closed. Stop
   * the work then, and close this. It completes on the client's network thread.
   */
  public CompletableFuture<Void> lost() {
    if (!lost.isDone() && !watched.getAndSet(true)) {
      watchOwnPlace(requireNonNull(lastSeen));
    }
    return lost.copy();
  }

  /** Releases the lock, as {@link Lease#close} revokes its lease. */
  @Override
  public void close() {
    lease.close();
  }
}
