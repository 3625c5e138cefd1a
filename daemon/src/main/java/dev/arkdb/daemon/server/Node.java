package dev.arkdb.daemon.server;

import dev.arkdb.daemon.backup.BackupService;
import dev.arkdb.daemon.consensus.Effects;
import dev.arkdb.daemon.consensus.Envelope;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.Settings;
import dev.arkdb.daemon.storage.Store;
import io.grpc.ServerServiceDefinition;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A replica wired to its store, its peers and its clients. It lives on the protocol thread. */
final class Node implements Effects {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final int TICKS_PER_CHORE = 10;
  private static final int TICKS_PER_SIGN_OF_LIFE = 40;

  private final ProtocolThread thread;
  private final ServerOptions options;
  private final Store store;
  private final Metrics metrics;
  private final Vitals vitals;
  private final Budget budget = new Budget(Runtime.getRuntime().maxMemory());
  private final Replica replica;
  private final Links links;
  private final Intake intake;
  private final Dispatcher dispatcher;
  private final PipelineService pipeline;
  private final Watches watches;
  private @Nullable CompletableFuture<Boolean> retired;
  private long ticks;
  private long tickedAt;

  Node(ProtocolThread thread, ServerOptions options, Store store, Metrics metrics, Vitals vitals) {
    this.thread = thread;
    this.options = options;
    this.store = store;
    this.metrics = metrics;
    this.vitals = vitals;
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
    }
    links = new Links(thread, options, metrics, replica);
    intake = new Intake(thread, budget);
    dispatcher =
        new Dispatcher(thread, replica, store, store::rollbacks, budget, metrics, options.tls());
    pipeline = new PipelineService(thread, replica, store, budget, dispatcher);
    watches = new Watches(thread, replica, dispatcher, store, budget, options.electionTimeout());
  }

  List<ServerServiceDefinition> services() {
    var calls = new UnaryCalls(thread, budget, dispatcher);
    return List.of(
        new PeerService(thread, replica, links, options.electionTimeout()).bindService(),
        BoundedParsing.of(pipeline),
        BoundedParsing.of(new KeyValueService(calls, watches)),
        BoundedParsing.of(new AdminService(calls)),
        new BackupService(thread, store).bindService(),
        vitals.healthService().bindService(),
        ProtoReflectionServiceV1.newInstance().bindService());
  }

  Intake intake() {
    return intake;
  }

  /** Call it on the thread, before any event. */
  void attach() {
    thread.drive(replica::advance, this::endTurn);
  }

  /** Call it once the port is open, since a member dials itself among the others. */
  void start() {
    long interval =
        Math.min(options.electionTimeout().toNanos() / 100, TimeUnit.MILLISECONDS.toNanos(10));
    thread
        .loop()
        .scheduleWithFixedDelay(() -> thread.handle(this::tick), 0, interval, TimeUnit.NANOSECONDS);
  }

  void saved(long change) {
    replica.saved(change);
  }

  /** Hands over if need be. The future completes when no call is left in flight. */
  void retire(CompletableFuture<Boolean> done) {
    retired = done;
    replica.retire();
    vitals.update(replica, true);
  }

  void close() {
    watches.close();
    dispatcher.forwarder().close();
    links.close();
  }

  @Override
  public void send(String address, Envelope envelope) {
    links.send(address, envelope);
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

  private void tick() {
    Duration late = Duration.ofNanos(thread.now() - tickedAt);
    if (ticks > 0 && late.compareTo(options.electionTimeout().dividedBy(2)) > 0) {
      LOG.warn(
          "This member stood still for {} ms, and could be taken for dead. Give it more CPU or"
              + " heap, or raise --election-timeout.",
          late.toMillis());
    }
    tickedAt = thread.now();
    replica.tick();
    store.tick(thread.now());
    dispatcher.forwarder().tick();
    if (ticks % TICKS_PER_SIGN_OF_LIFE == 0 && intake.isHoldingBack()) {
      pipeline.showLife();
    }
    if (ticks++ % TICKS_PER_CHORE == 0) {
      links.tick();
      pipeline.tick();
      intake.tick();
      budget.evictStuck(thread.now());
      vitals.update(replica, retired != null);
    }
    if (retired != null && !replica.isHandingOver() && budget.isIdle()) {
      retired.complete(true);
    }
  }

  private void endTurn() {
    replica.flush();
    if (dispatcher.forwarder().flush()) {
      replica.flush();
    }
    links.flush();
    pipeline.flush();
    intake.flush();
    if (watches.flush()) {
      // A timer, unlike a task, lets the network be read in between.
      thread.loop().schedule(thread::wake, 100, TimeUnit.MICROSECONDS);
    }
  }
}
