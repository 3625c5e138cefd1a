package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.api.v1.RetryId;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.Store;
import dev.arkdb.etcd.wire.ResponseHeader;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The member, as the adapter uses it. */
final class Backend {
  private static final long BASE_TIMEOUT = TimeUnit.SECONDS.toNanos(5);

  final ProtocolThread thread;
  final Replica replica;
  final Store store;
  final Scheduler scheduler;
  final MemoryBudget budget;
  final long electionTimeout;
  final RecentCounts counts = new RecentCounts();
  private final long retryClient = new SecureRandom().nextLong();
  private long retrySequence;
  private Gtid seen = Gtid.ZERO;

  Backend(
      ProtocolThread thread,
      Replica replica,
      Store store,
      Scheduler scheduler,
      MemoryBudget budget,
      Duration electionTimeout) {
    this.thread = thread;
    this.replica = replica;
    this.store = store;
    this.scheduler = scheduler;
    this.budget = budget;
    this.electionTimeout = electionTimeout.toNanos();
  }

  /** How long a native call is tried. etcd allows its own requests the same. */
  long patience() {
    return BASE_TIMEOUT + 2 * electionTimeout;
  }

  ResponseHeader header(long revision) {
    return ResponseHeader.newBuilder()
        .setClusterId(store.log().configuration().setId())
        .setMemberId(store.storageId())
        .setRevision(revision)
        .setRaftTerm(Math.max(seen.term(), store.log().last().term()))
        .build();
  }

  /**
   * The latest position that this member has shown to a client. A secondary passes the primary's
   * answer on before it has applied the entry itself, and its own reads must not go back from that.
   */
  Gtid seen() {
    return seen;
  }

  void noteSeen(dev.arkdb.api.v1.Gtid position) {
    seen = Gtid.max(seen, EntryCodec.decode(position));
  }

  RetryId newRetryId() {
    return RetryId.newBuilder()
        .setClient(retryClient)
        .setSequence(++retrySequence)
        .setNotBefore(EntryCodec.encode(Gtid.max(seen, store.log().commit())))
        .build();
  }

  /** Whether this member has known of no primary for so many election timeouts. */
  boolean isLeaderless(int timeouts) {
    return !replica.isPrimary()
        && replica.nextHop() == null
        && replica.sinceCaughtUp().toNanos() > timeouts * electionTimeout;
  }
}
