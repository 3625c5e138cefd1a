package dev.arkdb.bench;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.ArkCluster;
import dev.arkdb.bench.systems.Setup;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.AsyncCollection;
import dev.arkdb.client.Watch;
import dev.arkdb.client.transport.Channels;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** What watchers whose keys never change add to the CPU of a write, on one set, turn about. */
final class QuietWatchers {
  private static final int WATCHERS = 10_000;
  private static final String COLLECTION = "bench";

  private final ArkCluster cluster;
  private final Sizes sizes;
  private final Ledger ledger;
  private final Driver driver;
  private final AtomicLong responses = new AtomicLong();

  private QuietWatchers(ArkCluster cluster, Sizes sizes, Driver driver) {
    this.cluster = cluster;
    this.sizes = sizes;
    this.driver = driver;
    ledger = new Ledger(sizes.keys);
  }

  static void measure(Setup setup, Sizes sizes, Results results) {
    try (var cluster = new ArkCluster(setup, Duration.ZERO)) {
      cluster.start();
      try (Driver driver = cluster.connectWith("majority")) {
        var run = new QuietWatchers(cluster, sizes, driver);
        run.warmUp();
        String table = "10,000 watchers of quiet prefixes";
        results.extra(
            table, "Java client, 1,000 writes in flight", run.compare(run::byJava, Session.FULL));
        results.extra(table, "Java client, one write in flight", run.compare(run::byJava, 1));
        results.extra(
            table,
            "plain gRPC, 1,000 writes in flight",
            run.compare(run::byPlainGrpc, Session.FULL));
      }
    }
  }

  private void warmUp() {
    cpuPerWrite(Session.FULL, sizes.warmUp());
    Duration quarter = sizes.warmUp().dividedBy(4);
    cpuWhileWatched(this::byJava, Session.FULL, quarter);
    cpuWhileWatched(this::byPlainGrpc, Session.FULL, quarter);
    cpuWhileWatched(this::byJava, 1, quarter);
    cpuPerWrite(Session.FULL, quarter);
  }

  /** Each measure with watchers stands between two without, so that drift cancels out. */
  private Map<Measure, Double> compare(Supplier<Runnable> watch, int inFlight) {
    double without = cpuPerWrite(inFlight, sizes.window()) / 2;
    double with = 0;
    for (int round = 1; round <= sizes.rounds; round++) {
      with += cpuWhileWatched(watch, inFlight, sizes.window());
      without += cpuPerWrite(inFlight, sizes.window()) / (round == sizes.rounds ? 2 : 1);
    }
    return Map.of(
        Measure.CPU,
        without / sizes.rounds,
        Measure.CPU_WATCHED,
        with / sizes.rounds,
        Measure.CPU_RATIO,
        with / without);
  }

  private double cpuWhileWatched(Supplier<Runnable> watch, int inFlight, Duration time) {
    Runnable close = watch.get();
    try {
      awaitResponses();
      double cpu = cpuPerWrite(inFlight, time);
      awaitResponses();
      return cpu;
    } finally {
      close.run();
      // The member's work of closing them belongs to neither measure.
      Wait.untilNanos(System.nanoTime() + TimeUnit.SECONDS.toNanos(1));
    }
  }

  private void awaitResponses() {
    long goal = responses.get() + 2 * WATCHERS;
    Wait.until("the watchers to be answered", Duration.ofMillis(20), () -> responses.get() >= goal);
  }

  private double cpuPerWrite(int inFlight, Duration time) {
    Duration before = cluster.cpu();
    Load.Outcome outcome = Load.closed(() -> ledger.write(driver), inFlight, time, 1);
    return cluster.cpu().minus(before).toNanos() / 1e3 / outcome.calls();
  }

  /** Returns what closes them. */
  private Runnable byJava() {
    ArkClient client = ArkClient.builder(List.of(cluster.primary())).discover(false).build();
    AsyncCollection collection = client.collection(COLLECTION).async();
    List<CompletableFuture<Watch>> watches =
        IntStream.range(0, WATCHERS).mapToObj(i -> collection.watch(prefix(i))).toList();
    watches.forEach(watch -> read(Wait.result("a watch", watch)));
    return client::close;
  }

  private void read(Watch watch) {
    watch
        .nextAsync()
        .thenRun(
            () -> {
              responses.incrementAndGet();
              read(watch);
            });
  }

  private Runnable byPlainGrpc() {
    ManagedChannel channel = Channels.open(cluster.primary(), null);
    var begun = new AtomicInteger();
    for (int i = 0; i < WATCHERS; i++) {
      var call = channel.newCall(KeyValueGrpc.getWatchMethod(), CallOptions.DEFAULT);
      call.start(
          new ClientCall.Listener<>() {
            @Override
            public void onHeaders(Metadata headers) {
              begun.incrementAndGet();
            }

            @Override
            public void onMessage(WatchResponse response) {
              responses.incrementAndGet();
            }
          },
          new Metadata());
      call.sendMessage(
          WatchRequest.newBuilder()
              .setCollection(COLLECTION)
              .setPrefix(ByteString.copyFromUtf8(prefix(i)))
              .build());
      call.halfClose();
      call.request(Integer.MAX_VALUE);
    }
    Wait.until("the watches to begin", Duration.ofMillis(20), () -> begun.get() == WATCHERS);
    return channel::shutdownNow;
  }

  /** The beginning of a key that is written, of three lengths, with a letter for its last digit. */
  private String prefix(int watcher) {
    String key = Ledger.name((int) ((long) watcher * sizes.keys / WATCHERS));
    int last = key.length() - 1 - (watcher % 20 < 18 ? 0 : watcher % 20 - 17);
    return key.substring(0, last) + (char) ('a' + key.charAt(last) - '0');
  }
}
