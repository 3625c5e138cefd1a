package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.Store;
import dev.arkdb.etcd.wire.ClusterGrpc;
import dev.arkdb.etcd.wire.ElectionGrpc;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LockGrpc;
import dev.arkdb.etcd.wire.MaintenanceGrpc;
import dev.arkdb.etcd.wire.WatchGrpc;
import io.grpc.HandlerRegistry;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import java.time.Duration;
import java.util.List;

/** The services of etcd's v3 API at one member. */
public final class EtcdProtocol {
  private final Backend backend;
  private final LastingCalls lasting;
  private final ChangeFeed feed;
  private final WatchSessions watches;
  private final ToolServices tools;

  public EtcdProtocol(
      ProtocolThread thread,
      Replica replica,
      Store store,
      Scheduler scheduler,
      MemoryBudget budget,
      Duration electionTimeout,
      boolean secure) {
    backend = new Backend(thread, replica, store, scheduler, budget, electionTimeout);
    lasting = new LastingCalls(backend);
    feed = new ChangeFeed(backend);
    watches = new WatchSessions(backend, feed);
    tools = new ToolServices(backend, secure);
  }

  public List<ServerServiceDefinition> services() {
    var coordination = new Coordination(feed, lasting);
    return List.of(
        KvService.bind(binder(KVGrpc.getServiceDescriptor())),
        watches.bind(binder(WatchGrpc.getServiceDescriptor())),
        LeaseService.bind(binder(LeaseGrpc.getServiceDescriptor())),
        coordination.bindLock(binder(LockGrpc.getServiceDescriptor())),
        coordination.bindElection(binder(ElectionGrpc.getServiceDescriptor())),
        tools.bindCluster(binder(ClusterGrpc.getServiceDescriptor())),
        tools.bindMaintenance(binder(MaintenanceGrpc.getServiceDescriptor())));
  }

  private Binder binder(ServiceDescriptor service) {
    return new Binder(backend, lasting, service);
  }

  /** For the methods that no service has. */
  public static HandlerRegistry unspoken() {
    return new Unspoken();
  }

  public int watchCount() {
    return watches.count();
  }

  /** Ends a turn. Returns whether there is more to do now. */
  public boolean flush() {
    feed.follow();
    return watches.flush();
  }

  public void sweep() {
    lasting.sweep();
    watches.sweep();
  }

  public void shutDown() {
    lasting.shutDown();
  }
}
