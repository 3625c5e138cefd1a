package dev.arkdb.daemon.server.health;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.storage.Store;
import io.grpc.BindableService;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import io.grpc.protobuf.services.HealthStatusManager;
import io.prometheus.client.exporter.common.TextFormat;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Whether the member is alive and ready. The protocol thread writes it, and any thread reads it.
 */
public final class MemberHealth implements AutoCloseable {
  public static final String METRICS_TYPE = TextFormat.CONTENT_TYPE_004;

  /** A scrape waits so long for fresh figures of the data, and then shows the last ones. */
  private static final long FIGURES_MILLIS = 300;

  private static final long STUCK_NANOS = TimeUnit.MINUTES.toNanos(2);

  private final Metrics metrics;
  private final Duration electionTimeout;
  private final HealthStatusManager grpcHealth = new HealthStatusManager();
  private volatile @Nullable Store store;
  private volatile @Nullable String notReady = "The data directory is being opened.";
  private volatile long updatedAt;
  private long startedAt;
  private volatile Supplier<CompletableFuture<Void>> figures = () -> completedFuture(null);

  /** Metrics ask the disk, which neither a probe nor the protocol must wait for. */
  private final ExecutorService scrapes =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(64),
          new DefaultThreadFactory("ark-scrapes", true));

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

  public @Nullable String whyNotReady() {
    return notReady;
  }

  /** Says what brings those gauges up to date that cost too much to be set all the time. */
  public void beforeScrapes(Supplier<CompletableFuture<Void>> measuring) {
    figures = measuring;
  }

  /** The metrics as text. The future fails if too many scrapes are waiting. */
  public CompletableFuture<String> scrape() {
    return completedFuture(null).thenApplyAsync(unused -> metricsText(), scrapes);
  }

  private String metricsText() {
    Store opened = store;
    if (opened != null) {
      metrics.describe(opened.usage());
    }
    figures.get().completeOnTimeout(null, FIGURES_MILLIS, TimeUnit.MILLISECONDS).join();
    var text = new StringWriter();
    try {
      TextFormat.write004(text, metrics.registry().metricFamilySamples());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  @Override
  public void close() {
    scrapes.shutdownNow();
  }
}
