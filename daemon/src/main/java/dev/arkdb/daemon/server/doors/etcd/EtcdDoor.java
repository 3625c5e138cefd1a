package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.client.Tls;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.calls.DataService;
import dev.arkdb.daemon.server.calls.Watches;
import dev.arkdb.daemon.server.doors.ark.BackupService;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.Store;
import dev.arkdb.etcd.wire.AuthGrpc;
import dev.arkdb.etcd.wire.ClusterGrpc;
import dev.arkdb.etcd.wire.ElectionGrpc;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LockGrpc;
import dev.arkdb.etcd.wire.MaintenanceGrpc;
import dev.arkdb.etcd.wire.WatchGrpc;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The services of etcd's v3 API at one member, and what their calls share. */
public final class EtcdDoor {
  /** The etcd whose answers Ark's are tested against. Kubernetes chooses features by it. */
  public static final String VERSION = "3.7.4";

  private static final int MOST_LASTING = 12_000;

  /** As in etcd, a stream that needs a leader ends after so many election timeouts without one. */
  private static final int LEADERLESS_TIMEOUTS = 3;

  private static final Status TOO_MANY =
      Status.RESOURCE_EXHAUSTED.withDescription(
          "This member already has %s streams and waits for locks, which is the limit. Let watches share a stream, or use another member."
              .formatted(MOST_LASTING));

  private static final Status LOGIN_ENDED =
      Status.UNAVAILABLE.withDescription(
          "The set no longer knows the caller of this stream. Log in, and open another.");

  final ProtocolThread thread;
  final Replica replica;
  final Store store;
  final DataService data;
  final Gate gate;
  final Watches watches;
  final MemoryBudget budget;
  final BackupService backups;
  final ClientUrls urls;
  private final Duration electionTimeout;

  /** The calls that stay open for as long as their clients like: streams, and waits for a lock. */
  private final Set<Exchange> lasting = new LinkedHashSet<>();

  private List<Object> lastWorded = List.of();
  private ByteString lastEvents = ByteString.EMPTY;

  public EtcdDoor(
      ProtocolThread thread,
      Replica replica,
      Store store,
      DataService data,
      Gate gate,
      Watches watches,
      MemoryBudget budget,
      Duration electionTimeout,
      BackupService backups,
      @Nullable Tls tls) {
    this.thread = thread;
    this.replica = replica;
    this.store = store;
    this.data = data;
    this.gate = gate;
    this.watches = watches;
    this.budget = budget;
    this.electionTimeout = electionTimeout;
    this.backups = backups;
    urls = new ClientUrls(tls);
  }

  public List<ServerServiceDefinition> services() {
    return List.of(
        KvService.bind(new Binder(this, KVGrpc.getServiceDescriptor())),
        new Binder(this, WatchGrpc.getServiceDescriptor())
            .dialogue(WatchGrpc.getWatchMethod(), WatchDialogue::new)
            .build(),
        LeaseService.bind(new Binder(this, LeaseGrpc.getServiceDescriptor())),
        AuthService.bind(new Binder(this, AuthGrpc.getServiceDescriptor())),
        LockServices.bindLock(new Binder(this, LockGrpc.getServiceDescriptor())),
        LockServices.bindElection(new Binder(this, ElectionGrpc.getServiceDescriptor())),
        ToolServices.bindCluster(new Binder(this, ClusterGrpc.getServiceDescriptor())),
        ToolServices.bindMaintenance(new Binder(this, MaintenanceGrpc.getServiceDescriptor())));
  }

  /** Whether this member has known of no primary for so many election timeouts. */
  public boolean isLeaderless(int timeouts) {
    return !replica.isPrimary()
        && replica.nextHop() == null
        && replica.sinceCaughtUp().compareTo(electionTimeout.multipliedBy(timeouts)) > 0;
  }

  /** Whether this member's disk has room for deletes at most. */
  public boolean lacksSpace() {
    return store.isNearlyFull();
  }

  /**
   * The watchers of the same keys are served in a row, so the last encoding is often wanted again.
   */
  ByteString events(Watcher.Delivery<Long> delivery, EtcdWatch.Wording wording) {
    if (!lastWorded.equals(List.of(delivery, wording))) {
      lastWorded = List.of(delivery, wording);
      lastEvents = wording.events(delivery.changes());
    }
    return lastEvents;
  }

  /** The listener runs when the call is ready for more responses, and when it has ended. */
  void keepOpen(Exchange exchange, Runnable listener) {
    EtcdError.unless(lasting.size() < MOST_LASTING, TOO_MANY);
    lasting.add(exchange);
    exchange.connection.countWatchStream(1);
    exchange.responses.onChange(
        () -> {
          if (exchange.isOver() && lasting.remove(exchange)) {
            exchange.connection.countWatchStream(-1);
          }
          listener.run();
        });
  }

  /** A member that does not trust its data sends no changes, so its clients had better move. */
  public void sweep() {
    boolean distrusted = replica.isDistrusted();
    boolean leaderless = isLeaderless(LEADERLESS_TIMEOUTS);
    if (!distrusted && !leaderless && !gate.isOutOfTouch()) {
      return;
    }
    for (Exchange exchange : List.copyOf(lasting)) {
      if (!distrusted && leaderless && exchange.wantsLeader) {
        exchange.fail(EtcdError.NO_LEADER);
      } else if (distrusted || gate.cannotVouchFor(exchange.principal)) {
        exchange.fail(EtcdError.TIMED_OUT);
      }
    }
  }

  /**
   * Call it after any change of rights, before more changes are sent. A stream cannot show another
   * token, so one whose caller is no longer known ends with a code at which clients open a new one.
   */
  public void checkRights() {
    for (Exchange exchange : List.copyOf(lasting)) {
      if (gate.denial(exchange.principal, Need.KNOWN) == null) {
        exchange.onChangeOfRights.run();
      } else {
        exchange.fail(LOGIN_ENDED);
      }
    }
  }

  public void shutDown() {
    List.copyOf(lasting).forEach(exchange -> exchange.fail(EtcdError.STOPPED));
  }
}
