package dev.arkdb.daemon.server.health;

import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.storage.Store;
import io.grpc.BindableService;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.protobuf.services.HealthStatusManager;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Whether the member is alive and ready. The protocol thread writes it, and any thread reads it.
 */
public final class MemberHealth {
  private static final long STUCK_NANOS = TimeUnit.MINUTES.toNanos(2);

  private final Metrics metrics;
  private final Duration electionTimeout;
  private final HealthStatusManager grpcHealth = new HealthStatusManager();
  private volatile @Nullable Store store;
  private volatile @Nullable String notReady = "The data directory is being opened.";
  private volatile long updatedAt;
  private long startedAt;

  public MemberHealth(Metrics metrics, Duration electionTimeout) {
    this.metrics = metrics;
    this.electionTimeout = electionTimeout;
  }

  public BindableService healthService() {
    return grpcHealth.getHealthService();
  }

  /** Says what a start is doing, or waiting for. */
  public void opening(String news) {
    notReady = news;
  }

  public void opened(Store opened) {
    startedAt = System.nanoTime();
    updatedAt = startedAt;
    store = opened;
    grpcHealth.setStatus("", ServingStatus.NOT_SERVING);
  }

  public void update(Replica replica, boolean stopping) {
    updatedAt = System.nanoTime();
    ReplicaStatus status = replica.status();
    Duration behind = replica.sinceCaughtUp();
    // Readiness outlasts an election, or every failover would empty the Service.
    if (stopping) {
      notReady = "The member is shutting down.";
    } else if (status.self().member().name().isEmpty()
        || replica.isCopy()
        || replica.isDistrusted()) {
      notReady = status.self().note();
    } else {
      notReady =
          behind.compareTo(electionTimeout.multipliedBy(10)) > 0
              ? "The member has not caught up with a primary."
              : null;
    }
    grpcHealth.setStatus("", notReady == null ? ServingStatus.SERVING : ServingStatus.NOT_SERVING);
    Duration running = Duration.ofNanos(updatedAt - startedAt);
    // An idle member hears only once a heartbeat that it is current, which is no lag.
    Duration lag = behind.compareTo(electionTimeout.dividedBy(5)) < 0 ? Duration.ZERO : behind;
    metrics.describe(status, lag.compareTo(running) > 0 ? running : lag);
  }

  @Nullable String whyNotLive() {
    boolean stuck = store != null && System.nanoTime() - updatedAt > STUCK_NANOS;
    return stuck ? "The protocol thread is stuck." : null;
  }

  @Nullable String whyNotReady() {
    return notReady;
  }

  void measureDisk() {
    Store opened = store;
    if (opened != null) {
      metrics.describe(opened.usage());
    }
  }
}
