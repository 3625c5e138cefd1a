package dev.arkdb.cli.etcd;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.collect.Lists;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * etcd's leases in Ark, with their ids. While the import runs, etcd alone says when one ends. So a
 * thread renews them in Ark, and each is revoked only after the deletes of its keys have come.
 */
final class MirroredLeases implements AutoCloseable {
  private static final long LONGEST_TTL_SECONDS = 3_650L * 86_400;

  /** A lease that is about to end gets this long, so that it lasts until its first renewal. */
  private static final long LEAST_SECONDS = 10;

  private static final int AT_ONCE = 500;

  /** Times are those of {@link System#nanoTime}. */
  private record Renewal(long every, long dueAt) {}

  private final EtcdConnection etcd;
  private final Mirror mirror;
  private final Map<Long, LeaseInfo> found = new HashMap<>();
  private final Map<Long, Renewal> carried = new ConcurrentHashMap<>();
  private final Set<Long> ended = new HashSet<>();
  private final ScheduledExecutorService renewer = Executors.newSingleThreadScheduledExecutor();
  private volatile @Nullable RuntimeException failure;

  /** Is given the leases that Ark has already. */
  MirroredLeases(EtcdConnection etcd, Mirror mirror, List<LeaseInfo> arks) {
    this.etcd = etcd;
    this.mirror = mirror;
    arks.forEach(lease -> found.put(lease.id(), lease));
    renewer.scheduleWithFixedDelay(this::renewDue, 0, 100, MILLISECONDS);
  }

  /** Fails where carrying them would, and writes nothing. */
  void check() {
    for (long id : etcd.leases()) {
      if (id < 0 || found.containsKey(id)) {
        etcd.lease(id).ifPresent(this::check);
      }
    }
  }

  private void check(LeaseTimeToLiveResponse lease) {
    LeaseInfo own = found.get(lease.getID());
    if (lease.getID() < 0) {
      throw new CommandFailure(
          "Ark's leases have no negative ids, but etcd has the lease %d. Revoke it, or let it end."
              .formatted(lease.getID()));
    } else if (own != null && own.timeToLive().toSeconds() != secondsOf(lease)) {
      throw new CommandFailure(
          "The set has another lease with the id %s. Revoke it, or let it end."
              .formatted(HexFormat.of().toHexDigits(lease.getID())));
    }
  }

  private static long secondsOf(LeaseTimeToLiveResponse lease) {
    return Math.min(lease.getGrantedTTL(), LONGEST_TTL_SECONDS);
  }

  /** Has the mirror grant a lease unless Ark has it. Returns false if it has ended in etcd. */
  boolean carry(long id) {
    ended.remove(id);
    if (carried.containsKey(id)) {
      return true;
    }
    Optional<LeaseTimeToLiveResponse> lease = etcd.lease(id);
    lease.ifPresent(this::carry);
    return lease.isPresent();
  }

  private void carry(LeaseTimeToLiveResponse lease) {
    check(lease);
    long id = lease.getID();
    long ttl = secondsOf(lease);
    // etcd rounds the time left down.
    long left = Math.min(ttl, Math.max(LEAST_SECONDS, lease.getTTL() + 1));
    long every = SECONDS.toNanos(ttl) / 10;
    long first = Math.min(every, SECONDS.toNanos(left) / 3);
    LeaseInfo own = found.remove(id);
    if (own != null && own.remaining().toSeconds() < left - 2) {
      mirror.add(renewalOf(id));
    } else if (own == null) {
      var grant =
          Operation.Grant.newBuilder()
              .setLease(id)
              .setTtlMillis(SECONDS.toMillis(ttl))
              .setRemainingMillis(SECONDS.toMillis(left));
      mirror.add(Operation.newBuilder().setGrant(grant).build());
    }
    carried.put(id, new Renewal(every, System.nanoTime() + first));
  }

  /** Carries the leases that have no keys too, and notes those that have ended. */
  void survey() {
    RuntimeException failed = failure;
    if (failed != null) {
      throw failed;
    }
    ended.addAll(carried.keySet());
    etcd.leases().forEach(this::carry);
    mirror.flush();
  }

  /** Call it once Ark has every change that etcd had after the survey. */
  void revokeEnded() {
    for (long id : ended) {
      carried.remove(id);
      mirror.add(Operation.newBuilder().setRevoke(id).build());
    }
    ended.clear();
    mirror.flush();
  }

  int count() {
    return carried.size();
  }

  /** Their holders may have renewed them in etcd a moment ago, and count on their whole time. */
  void renewAll() {
    renew(List.copyOf(carried.keySet()));
  }

  private void renewDue() {
    long now = System.nanoTime();
    try {
      renew(
          carried.entrySet().stream()
              .filter(lease -> now - lease.getValue().dueAt() >= 0)
              .map(Map.Entry::getKey)
              .toList());
    } catch (RuntimeException e) {
      failure = e;
    }
  }

  /** One whose grant is still on its way stays due. */
  private void renew(List<Long> leases) {
    for (List<Long> some : Lists.partition(leases, AT_ONCE)) {
      long now = System.nanoTime();
      BatchResult result = mirror.write(some.stream().map(MirroredLeases::renewalOf).toList(), 0);
      for (int i = 0; i < some.size(); i++) {
        if (result.existed(i)) {
          carried.computeIfPresent(
              some.get(i), (id, old) -> new Renewal(old.every(), now + old.every()));
        }
      }
    }
  }

  private static Operation renewalOf(long id) {
    return Operation.newBuilder().setRenew(id).build();
  }

  @Override
  public void close() {
    renewer.shutdownNow();
  }
}
