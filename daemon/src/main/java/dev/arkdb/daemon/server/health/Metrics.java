package dev.arkdb.daemon.server.health;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.storage.Store;
import io.grpc.Status;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.Gauge;
import io.prometheus.client.Histogram;
import io.prometheus.client.Info;
import io.prometheus.client.hotspot.DefaultExports;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a member tells Prometheus. */
public final class Metrics {
  private static final double NANOS_PER_SECOND = 1e9;
  private static final double[] BUCKETS = {
    .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10
  };

  private final CollectorRegistry registry = new CollectorRegistry();
  private final Gauge role =
      Gauge.build("ark_role", "1 for the role that this member has.")
          .labelNames("role")
          .register(registry);
  private final Gauge term = gauge("ark_term", "The primary's term, or the highest known.");
  private final Gauge lag =
      gauge("ark_replication_lag_seconds", "How long ago this member held all that was committed.");
  private final Gauge diskFree =
      gauge("ark_disk_free_bytes", "Room on the data directory's file system.");
  private final Gauge diskTotal =
      gauge("ark_disk_total_bytes", "Size of the data directory's file system.");
  private final Gauge diskUsed =
      gauge("ark_disk_used_bytes", "Size of the data directory's files.");
  private final Gauge callBytes =
      gauge("ark_call_bytes", "Memory that clients' calls hold, on their way in and out.");
  private final Gauge watches = gauge("ark_watches", "Open watches.");
  private final Gauge inDoubt =
      gauge("ark_in_doubt", "1 while this member's directory may have gone back in time.");
  private final Gauge differs =
      gauge("ark_data_differs", "1 while this member's data differs from the others'.");
  private final Gauge wentBack =
      gauge(
          "ark_went_back_timestamp_seconds",
          "When the set last found that it had gone back in time, or 0.");
  private final Gauge lost =
      gauge(
          "ark_writes_lost_timestamp_seconds",
          "When the set last found that confirmed writes were lost, or 0.");
  private final Counter overloaded =
      counter("ark_overloaded_total", "Calls that this member refused as overloaded.");
  private final Counter denied =
      counter(
          "ark_denied_total",
          "Calls and logins that this member refused for want of a right or a password.");
  private final Counter elections =
      counter("ark_elections_total", "Elections in which this member stood.");
  private final Counter rollbacks = counter("ark_rollbacks_total", "Rollbacks on this member.");
  private final Counter snapshots =
      counter("ark_snapshots_installed_total", "Snapshots that this member installed.");
  private final Counter sent =
      Counter.build("ark_peer_sent_bytes_total", "Bytes sent to the member at an address.")
          .labelNames("peer")
          .register(registry);
  private final Histogram commit =
      Histogram.build("ark_commit_seconds", "From a write's arrival to its confirmation.")
          .labelNames("concern")
          .buckets(BUCKETS)
          .register(registry);
  private final Histogram sync =
      Histogram.build("ark_sync_seconds", "Time to make a group of changes durable.")
          .buckets(BUCKETS)
          .register(registry);

  /** Only concerns that a write has met get here, so clients cannot invent labels. */
  private final Map<WriteConcern, Histogram.Child> commitByConcern = new HashMap<>();

  private final Map<String, Counter.Child> sentByPeer = new HashMap<>();

  private final Gauge leases = gauge("ark_leases", "Leases that have not ended.");
  private final Gauge keys = gauge("ark_keys", "Keys of all collections, when last counted.");
  private final Gauge revision =
      gauge("ark_revision", "The latest revision of the collection etcd.");
  private final Gauge oldestRevision =
      gauge("ark_oldest_revision", "The first revision of the collection etcd that can be read.");
  private final Gauge dataBytes =
      gauge("ark_data_bytes", "What the collections take, with their history.");
  private final Gauge connections = gauge("ark_connections", "Connections to the client port.");
  private final Gauge members = gauge("ark_members", "Members of the configuration.");
  private final Gauge healthyMembers =
      gauge("ark_healthy_members", "Members that this one knows to be up and caught up.");
  private final Gauge roundTrip =
      Gauge.build("ark_peer_round_trip_seconds", "Of a heartbeat to the member at an address.")
          .labelNames("peer")
          .register(registry);
  private final Counter calls =
      Counter.build("ark_calls_total", "Calls of clients that have ended, by gRPC's code.")
          .labelNames("method", "code")
          .register(registry);
  private final Histogram callTime =
      Histogram.build("ark_call_seconds", "From a whole request to its answer.")
          .labelNames("method")
          .buckets(BUCKETS)
          .register(registry);

  private boolean knowsProcess;

  public Metrics(String build) {
    Info.build("ark_build", "The program that this member runs.")
        .register(registry)
        .info("version", build);
  }

  /** The calls of one method. */
  public final class Calls {
    private final String method;
    private final Map<Status.Code, Counter.Child> byCode = new EnumMap<>(Status.Code.class);
    private Histogram.@Nullable Child time;

    private Calls(String method) {
      this.method = method;
    }

    public void count(Status.Code code) {
      byCode.computeIfAbsent(code, key -> calls.labels(method, key.name())).inc();
    }

    public void took(long nanos) {
      time = time == null ? callTime.labels(method) : time;
      time.observe(nanos / NANOS_PER_SECOND);
    }
  }

  /** The name must be one of the member's own, and never text from a client. */
  public Calls callsOf(String method) {
    return new Calls(method);
  }

  /** Any thread may call this. */
  void describeData(long leaseCount, @Nullable Revisions etcds) {
    leases.set((double) leaseCount);
    revision.set(etcds == null ? 0 : (double) etcds.latest());
    oldestRevision.set(etcds == null ? 0 : (double) etcds.oldest());
  }

  void describeKeys(long count) {
    keys.set((double) count);
  }

  public void describeNode(long rowBytes, int open, Map<String, Duration> roundTrips) {
    dataBytes.set((double) rowBytes);
    connections.set(open);
    roundTrip.clear();
    roundTrips.forEach(
        (peer, time) -> roundTrip.labels(peer).set(time.toNanos() / NANOS_PER_SECOND));
  }

  /** For the one thread that scrapes. Java's own figures take long to set up, so that waits. */
  CollectorRegistry registry() {
    if (!knowsProcess) {
      knowsProcess = true;
      DefaultExports.register(registry);
    }
    return registry;
  }

  public void confirmed(WriteConcern concern, long nanos) {
    commitByConcern
        .computeIfAbsent(concern, key -> commit.labels(key.toString()))
        .observe(nanos / NANOS_PER_SECOND);
  }

  /** Any thread may call this. */
  public void synced(long nanos) {
    sync.observe(nanos / NANOS_PER_SECOND);
  }

  public void sent(String peer, int bytes) {
    sentByPeer.computeIfAbsent(peer, key -> sent.labels(key)).inc(bytes);
  }

  public void overloaded() {
    overloaded.inc();
  }

  public void denied() {
    denied.inc();
  }

  public void describeClients(long bytesHeld, int openWatches) {
    callBytes.set((double) bytesHeld);
    watches.set(openWatches);
  }

  public void forget(String peer) {
    sentByPeer.remove(peer);
    sent.remove(peer);
  }

  public void count(Effects.Event event) {
    switch (event) {
      case STOOD -> elections.inc();
      case ROLLED_BACK -> rollbacks.inc();
      case INSTALLED_SNAPSHOT -> snapshots.inc();
      default -> {}
    }
  }

  void describe(ReplicaStatus status, Duration behind) {
    for (ReplicaStatus.State state :
        List.of(
            ReplicaStatus.State.PRIMARY,
            ReplicaStatus.State.SECONDARY,
            ReplicaStatus.State.JOINING)) {
      role.labels(state.name().toLowerCase(Locale.ROOT))
          .set(status.self().state() == state ? 1 : 0);
    }
    term.set((double) status.term());
    members.set(status.members().size());
    healthyMembers.set(
        (double) status.members().stream().filter(ReplicaStatus.OfMember::caughtUp).count());
    inDoubt.set(status.inDoubt().contains(status.self().member()) ? 1 : 0);
    differs.set(status.differing().contains(status.self().member()) ? 1 : 0);
    wentBack.set((double) status.loss().wentBackAt().getEpochSecond());
    lost.set((double) status.loss().lostAt().getEpochSecond());
    lag.set(behind.toNanos() / NANOS_PER_SECOND);
  }

  /** Any thread may call this. */
  void describe(Store.Usage usage) {
    diskFree.set((double) usage.freeBytes());
    diskTotal.set((double) usage.totalBytes());
    diskUsed.set((double) usage.usedBytes());
  }

  private Gauge gauge(String name, String help) {
    return Gauge.build(name, help).register(registry);
  }

  private Counter counter(String name, String help) {
    return Counter.build(name, help).register(registry);
  }
}
