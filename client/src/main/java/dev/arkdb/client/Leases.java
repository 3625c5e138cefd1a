package dev.arkdb.client;

import dev.arkdb.api.v1.Operation;
import dev.arkdb.client.routing.Router;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The leases of a set. A lease that is not renewed in time ends, and its keys go in one write. */
public final class Leases {
  private static final SecureRandom IDS = new SecureRandom();

  private final Router router;
  private final Options options;
  private final Renewer renewer;
  private final Revoker revoker;

  Leases(Router router, Options options) {
    this.router = router;
    this.options =
        options.writeConcern("majority").readConcern(ReadConcern.LINEARIZABLE).withoutAfter();
    renewer = new Renewer(router, this.options);
    revoker = new Revoker(router, this.options);
  }

  /** An id for {@link Batch#grant}. */
  public static long newId() {
    return IDS.nextLong(1, Long.MAX_VALUE);
  }

  /** Begins a lease that this client renews until the lease or the client is closed. */
  public Lease hold(Duration timeToLive) {
    long sentAt = System.nanoTime();
    return held(grant(timeToLive), timeToLive, sentAt);
  }

  /** As {@link #hold}, for a lease that exists. It is empty if the lease has ended. */
  public Optional<Lease> keepAlive(long id) {
    long sentAt = System.nanoTime();
    return renew(id).map(timeToLive -> held(id, timeToLive, sentAt));
  }

  Lease held(long id, Duration timeToLive, long renewedAt) {
    var lease = new Lease(this, id, timeToLive, renewedAt);
    renewer.add(lease);
    return lease;
  }

  /** Begins a lease that nobody renews yet, and returns its id. It lives for a second or more. */
  public long grant(Duration timeToLive) {
    long id = newId();
    return begin(id, new Batch().grant(id, timeToLive)).number(0);
  }

  /** Makes a write that grants this lease. If it throws, the lease does not stay. */
  BatchResult begin(long id, Batch grant) {
    CompletableFuture<BatchResult> granted =
        AsyncCollection.write(router, grant::toRequest, options, true);
    try {
      return Futures.await(granted, true);
    } catch (OutcomeUnknownException e) {
      Futures.linger(revoker.undo(id, granted));
      throw e;
    }
  }

  /** Revokes a lease, and goes on trying if this throws. A callback does not wait for it. */
  void release(long id) {
    CompletableFuture<?> revoked = revoker.revoke(id);
    if (!router.loop().inEventLoop()) {
      Futures.awaitCleanUp(revoked);
    }
  }

  /** Renews a lease once, and returns its time to live. It is empty if the lease has ended. */
  public Optional<Duration> renew(long id) {
    BatchResult result =
        write(new Batch().add(Operation.newBuilder().setRenew(id), Condition.NONE));
    return result.existed(0) ? Optional.of(Duration.ofMillis(result.number(0))) : Optional.empty();
  }

  /** Ends a lease, and deletes its keys. Returns whether it existed. */
  public boolean revoke(long id) {
    return write(new Batch().add(Operation.newBuilder().setRevoke(id), Condition.NONE)).existed(0);
  }

  /** The lease with its keys, or empty if it has ended. */
  public Optional<LeaseInfo> inspect(long id) {
    return id == 0 ? Optional.empty() : Listing.lease(router, options, id);
  }

  /** All leases, by id, as of one moment. */
  public List<LeaseInfo> list() {
    return Listing.leases(router, options);
  }

  private BatchResult write(Batch batch) {
    return Futures.await(AsyncCollection.write(router, batch::toRequest, options, true), true);
  }
}
