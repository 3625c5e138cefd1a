package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.admission.WriteOffers;
import dev.arkdb.daemon.server.calls.DataService;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.calls.Watches;
import dev.arkdb.daemon.server.connections.Acceptor;
import dev.arkdb.daemon.server.connections.BoundedParsing;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.CountedCalls;
import dev.arkdb.daemon.server.doors.ark.BackupService;
import dev.arkdb.daemon.server.doors.ark.KeyValueService;
import dev.arkdb.daemon.server.doors.ark.NativeWatches;
import dev.arkdb.daemon.server.doors.ark.PipelineService;
import dev.arkdb.daemon.server.doors.ark.UnaryCalls;
import dev.arkdb.daemon.server.doors.etcd.EtcdDoor;
import dev.arkdb.daemon.server.doors.http.JsonDoor;
import dev.arkdb.daemon.server.health.DataFigures;
import dev.arkdb.daemon.server.health.MemberHealth;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.peers.PeerLinks;
import dev.arkdb.daemon.server.peers.PeerService;
import dev.arkdb.daemon.server.rights.AuditLog;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.Store;
import dev.arkdb.etcd.wire.KVGrpc;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A replica wired to its store, its peers and its clients. It lives on the protocol thread. */
final class RunningMember implements Effects {
  private static final Logger LOG = LoggerFactory.getLogger(RunningMember.class);
  private static final long SIGN_OF_LIFE_NANOS = TimeUnit.MILLISECONDS.toNanos(300);
  private static final int TICKS_PER_CHORE = 10;

  /** The methods whose calls take the shortcut past gRPC. */
  private static final Set<String> FREQUENT =
      Stream.of(
              KeyValueGrpc.getPutMethod(),
              KeyValueGrpc.getDeleteMethod(),
              KeyValueGrpc.getIncrementMethod(),
              KeyValueGrpc.getWriteMethod(),
              KeyValueGrpc.getGetMethod(),
              KVGrpc.getPutMethod(),
              KVGrpc.getDeleteRangeMethod(),
              KVGrpc.getTxnMethod(),
              KVGrpc.getRangeMethod())
          .map(MethodDescriptor::getFullMethodName)
          .collect(Collectors.toSet());

  private final ProtocolThread thread;
  private final ServerOptions options;
  private final Store store;
  private final Metrics metrics;
  private final MemberHealth health;
  private final MemoryBudget budget = new MemoryBudget(Runtime.getRuntime().maxMemory());
  private final Replica replica;
  private final PeerLinks links;
  private final Acceptor acceptor;
  private final Gate gate;
  private final Scheduler scheduler;
  private final PipelineService pipeline;
  private final Watches watches;
  private final NativeWatches nativeWatches;
  private final BackupService backups;
  private final EtcdDoor etcd;
  private @Nullable CompletableFuture<Boolean> retired;
  private final long tickNanos;
  private long tickedAt;
  private long choresDueAt;
  private long lifeShownAt;
  private long rightsChecked;

  RunningMember(
      ProtocolThread thread,
      ServerOptions options,
      Store store,
      Metrics metrics,
      MemberHealth health) {
    this.thread = thread;
    this.options = options;
    this.store = store;
    this.metrics = metrics;
    this.health = health;
    tickNanos =
        Math.min(options.electionTimeout().toNanos() / 100, TimeUnit.MILLISECONDS.toNanos(10));
    var settings = Settings.of(options.electionTimeout(), options.chaining());
    var random = new SplittableRandom(new SecureRandom().nextLong());
    replica =
        new Replica(
            options.advertise().toString(),
            Build.RELEASE,
            settings,
            store,
            this,
            random,
            thread.now());
    if (options.fixedAddress()
        && FixedAddress.isCopy(
            store.log().configuration(), store.storageId(), options.advertise().toString())) {
      LOG.warn("This directory is a copy from a set at other addresses. It will contact nobody.");
      replica.seclude();
    } else if (store.wasRemounted()) {
      replica.remounted();
    }
    Duration timeout = options.electionTimeout();
    links = new PeerLinks(thread, options.tls(), timeout, metrics, replica);
    var offers = new WriteOffers(thread, budget);
    acceptor = new Acceptor(thread, budget, offers, metrics, options.tls() != null);
    gate =
        new Gate(
            replica,
            new AuditLog(thread::now, metrics),
            timeout,
            options.rescuePassword(),
            options.authNeedsTls());
    scheduler =
        new Scheduler(
            thread,
            replica,
            store,
            store::rollbacks,
            budget,
            offers,
            metrics,
            gate,
            options.tls(),
            timeout);
    watches = new Watches(thread, replica, store);
    var data = new DataService(thread, scheduler, store, gate, timeout);
    nativeWatches = new NativeWatches(watches, replica, scheduler, data, gate, store, timeout);
    pipeline = new PipelineService(thread, replica, store, scheduler, nativeWatches, metrics);
    backups = new BackupService(thread, store);

    etcd =
        new EtcdDoor(
            thread, replica, store, data, gate, watches, budget, timeout, backups, options.tls());
    var figures = new DataFigures(thread, replica, metrics);
    health.beforeScrapes(
        () ->
            CompletableFuture.runAsync(
                    () ->
                        metrics.describeNode(
                            store.rowBytes(), acceptor.connections(), replica.roundTrips()),
                    thread)
                .thenComposeAsync(described -> figures.measure(), thread));
  }

  List<ServerServiceDefinition> services() {
    var calls = new UnaryCalls(thread, scheduler);
    List<ServerServiceDefinition> ofClients =
        Stream.concat(
                Stream.of(
                    BoundedParsing.of(new KeyValueService(calls, nativeWatches)),
                    BoundedParsing.of(calls::adminService),
                    BoundedParsing.of(calls::usersService)),
                etcd.services().stream())
            .map(service -> CountedCalls.of(service, metrics))
            .toList();
    List<ServerMethodDefinition<?, ?>> methods =
        ofClients.stream().flatMap(service -> service.getMethods().stream()).toList();
    for (ServerMethodDefinition<?, ?> method : methods) {
      acceptor
          .shortcuts()
          .add(method, FREQUENT.contains(method.getMethodDescriptor().getFullMethodName()));
    }
    acceptor.serveHttpWith(
        new JsonDoor(methods, callerInterceptor(), acceptor.room(), thread, health, etcd, gate));
    return Stream.concat(
            ofClients.stream(),
            Stream.of(
                new PeerService(thread, replica, links, options.electionTimeout()).bindService(),
                BoundedParsing.of(pipeline),
                backups.bindService(),
                health.healthService().bindService(),
                ProtoReflectionServiceV1.newInstance().bindService(),
                alphaReflection()))
        .toList();
  }

  @SuppressWarnings("deprecation") // Python's stock client speaks no other version.
  private static ServerServiceDefinition alphaReflection() {
    return io.grpc.protobuf.services.ProtoReflectionService.newInstance().bindService();
  }

  CallerInterceptor callerInterceptor() {
    return new CallerInterceptor(acceptor, gate);
  }

  Acceptor acceptor() {
    return acceptor;
  }

  /** Call it on the thread, before any event. */
  void attach() {
    thread.drive(replica::advance, this::endTurn);
  }

  /** Call it once the port is open, since a member dials itself among the others. */
  void start() {
    tickedAt = thread.now();
    thread
        .loop()
        .scheduleWithFixedDelay(
            () -> thread.handle(this::tick), 0, tickNanos, TimeUnit.NANOSECONDS);
  }

  void saved(long change) {
    replica.saved(change);
  }

  /** Hands over if need be. The future completes when no call is left in flight. */
  void retire(CompletableFuture<Boolean> done) {
    retired = done;
    replica.retire();
    health.update(replica, true);
  }

  void close() {
    nativeWatches.shutDown();
    etcd.shutDown();
    scheduler.close();
    links.close();
    replica.close();
  }

  @Override
  public void send(String address, Envelope envelope) {
    links.send(address, envelope);
  }

  @Override
  public boolean isSending(String address) {
    return links.isSending(address);
  }

  @Override
  public void dial(String address) {
    links.dial(address);
  }

  @Override
  public void note(Effects.Event event, String text) {
    LOG.info("{}", text);
    metrics.count(event);
  }

  @Override
  public Instant wallClock() {
    return Instant.now();
  }

  private void tick() {
    Duration late = Duration.ofNanos(thread.now() - tickedAt);
    if (late.compareTo(options.electionTimeout().dividedBy(2)) > 0) {
      LOG.warn(
          "This member stood still for {} ms, and could be taken for dead. Give it more CPU or"
              + " heap, or raise --election-timeout.",
          late.toMillis());
    }
    tickedAt = thread.now();
    replica.tick();
    store.tick(thread.now());
    scheduler.tick();
    if (tickedAt - lifeShownAt >= SIGN_OF_LIFE_NANOS) {
      lifeShownAt = tickedAt;
      pipeline.showLife();
    }
    if (tickedAt >= choresDueAt) {
      choresDueAt = tickedAt + TICKS_PER_CHORE * tickNanos;
      links.tick();
      scheduler.sweep();
      pipeline.sweep();
      watches.sweep();
      nativeWatches.sweep();
      etcd.sweep();
      acceptor.sweep();
      gate.audit.sweep();
      metrics.describeClients(budget.held() + acceptor.bytesHeld(), watches.count());
      health.update(replica, retired != null);
    }
    if (retired != null && !replica.isHandingOver() && budget.held() == 0) {
      retired.complete(true);
    }
  }

  /**
   * Each part of a turn is bounded. What one leaves undone waits until the network has been read.
   */
  private void endTurn() {
    scheduler.run();
    replica.flush();
    // The flush has confirmed reads and made room for writes, and may have made this the primary.
    if (!scheduler.wasCutShort() && scheduler.run()) {
      replica.flush();
    }
    links.flush();
    pipeline.flush();
    if (rightsChecked != gate.rights.edition()) {
      rightsChecked = gate.rights.edition();
      nativeWatches.checkRights();
      etcd.checkRights();
    }
    boolean more = watches.flush();

    more |= acceptor.flush();
    store.endTurn();
    if (more || scheduler.wasCutShort() || replica.hasWorkLeft()) {
      thread.wakeAfterReading();
    } else {
      thread.wakeAt(replica.nextFlushAt());
    }
  }
}
