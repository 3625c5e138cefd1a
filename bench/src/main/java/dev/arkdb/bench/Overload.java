package dev.arkdb.bench;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.PutResponse;
import dev.arkdb.bench.load.Flood;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.ArkCluster;
import dev.arkdb.bench.systems.Cores;
import dev.arkdb.bench.systems.Setup;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.AsyncCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Options;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a set still confirms when calls come at five times its peak, whatever it answers. */
final class Overload {
  private static final int TIMES_THE_PEAK = 5;
  private static final double MARGIN = 1.04;
  private static final int CLIENTS = 4;
  private static final int CHANNELS = 50;
  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final String COLLECTION = "overload";

  private static final MethodDescriptor<PutRequest, PutResponse> AS_STREAM =
      KeyValueGrpc.getPutMethod().toBuilder()
          .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
          .build();

  private final Sizes sizes;
  private final List<ArkClient> clients;
  private final List<ManagedChannel> channels;
  private final AtomicInteger turn = new AtomicInteger();

  private Overload(Sizes sizes, Address primary) {
    this.sizes = sizes;
    clients =
        Stream.generate(
                () ->
                    ArkClient.builder(List.of(primary))
                        .options(Options.DEFAULT.timeout(TIMEOUT))
                        .build())
            .limit(CLIENTS)
            .toList();
    channels = Stream.generate(() -> Channels.open(primary, null)).limit(CHANNELS).toList();
  }

  static void measure(Setup setup, Sizes sizes, Results results) {
    try (var cluster = new ArkCluster(setup, Duration.ZERO)) {
      cluster.start();
      var run = new Overload(sizes, cluster.primary());
      try (Cores unused = sizes.shareCores ? null : Cores.divide(cluster)) {
        Load.closed(run.puts(256, sizes.keys), Session.FULL, sizes.warmUp().multipliedBy(2), 1);
        String table = "Five times the peak";
        results.extra(
            table, "puts of 256 bytes", run.compare(run.puts(256, sizes.keys), Session.FULL));
        results.extra(table, "batches of 100 such puts", run.compare(run.batches(), 40));
        results.extra(table, "puts of 1 MiB", run.compare(run.puts(1 << 20, 16), 8));
        results.extra(
            table,
            "puts of 64 KiB by plain gRPC",
            run.compare(run.plainPuts(64 << 10, CHANNELS), CHANNELS));
        results.extra(
            table, "puts of 1 MiB by plain gRPC", run.compare(run.plainPuts(1 << 20, 4), 8));
      } finally {
        run.clients.forEach(ArkClient::close);
        run.channels.forEach(ManagedChannel::shutdownNow);
      }
    }
  }

  /** Floods and closed loops take turns, since the machine's speed drifts by a third in minutes. */
  private Map<Measure, Double> compare(Supplier<CompletableFuture<?>> call, int inFlight) {
    double cold = Load.closed(call, inFlight, sizes.warmUp().dividedBy(5), 1).perSecond();
    Flood.run(call, TIMES_THE_PEAK * cold, TIMEOUT, Duration.ZERO);
    var peaks = new DoubleSummaryStatistics();
    peaks.accept(peak(call, inFlight));
    var floods = new ArrayList<Flood.Outcome>();
    for (int round = 0; round < sizes.rounds; round++) {
      double rate = MARGIN * TIMES_THE_PEAK * peaks.getMax();
      floods.add(Flood.run(call, rate, TIMEOUT, sizes.window().multipliedBy(2)));
      peaks.accept(peak(call, inFlight));
    }
    double peak = peaks.getAverage();
    DoubleSummaryStatistics confirmed =
        floods.stream().mapToDouble(Flood.Outcome::confirmedPerSecond).summaryStatistics();
    return Map.of(
        Measure.PEAK, peak,
        Measure.OFFERED,
            floods.stream().mapToDouble(Flood.Outcome::offeredPerSecond).average().orElseThrow()
                / peak,
        Measure.KEPT, confirmed.getAverage() / peak,
        Measure.KEPT_AT_WORST, confirmed.getMin() / peaks.getMax(),
        Measure.UNKNOWN, floods.stream().mapToDouble(Flood.Outcome::unknown).sum());
  }

  private double peak(Supplier<CompletableFuture<?>> call, int inFlight) {
    return Load.closed(call, inFlight, sizes.window().multipliedBy(2), 1).perSecond();
  }

  private Supplier<CompletableFuture<?>> puts(int bytes, int keys) {
    ByteString value = value(bytes);
    List<AsyncCollection> collections =
        clients.stream().map(client -> client.collection(COLLECTION).async()).toList();
    List<ByteString> names = IntStream.range(0, keys).mapToObj(i -> key(bytes, i)).toList();
    return () -> {
      int next = turn.getAndIncrement();
      return collections.get(next % CLIENTS).put(names.get(next % keys), value);
    };
  }

  private Supplier<CompletableFuture<?>> batches() {
    ByteString value = value(256);
    var batches = new ArrayList<Batch>();
    for (int from = 0; from + 100 <= sizes.keys; from += 100) {
      var batch = new Batch();
      IntStream.range(from, from + 100)
          .forEach(i -> batch.put(COLLECTION, key(256, i), value, Condition.NONE));
      batches.add(batch);
    }
    return () -> {
      int next = turn.getAndIncrement();
      return clients.get(next % CLIENTS).writeAsync(batches.get(next % batches.size()));
    };
  }

  private Supplier<CompletableFuture<?>> plainPuts(int bytes, int connections) {
    ByteString value = value(bytes);
    return () -> {
      int next = turn.getAndIncrement();
      return putWhenReady(
          channels.get(next % connections),
          PutRequest.newBuilder()
              .setCollection(COLLECTION)
              .setKey(key(bytes, next % 256))
              .setValue(value)
              .build());
    };
  }

  /**
   * A unary call of grpc-java copies its request at once, and those that wait would fill this
   * process. On the wire the two kinds are the same.
   */
  private static CompletableFuture<?> putWhenReady(ManagedChannel channel, PutRequest put) {
    var ended = new CompletableFuture<Boolean>();
    ClientCall<PutRequest, PutResponse> call =
        channel.newCall(
            AS_STREAM,
            CallOptions.DEFAULT.withDeadlineAfter(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS));
    call.start(
        new ClientCall.Listener<>() {
          private boolean sent;

          @Override
          public void onReady() {
            if (!sent) {
              sent = true;
              call.sendMessage(put);
              call.halfClose();
            }
          }

          @Override
          public void onClose(Status status, Metadata trailers) {
            if (status.isOk()) {
              ended.complete(true);
            } else {
              ended.completeExceptionally(status.asException(trailers));
            }
          }
        },
        new Metadata());
    call.request(1);
    return ended;
  }

  private static ByteString key(int valueBytes, int number) {
    return ByteString.copyFromUtf8(valueBytes + "-" + number);
  }

  private static ByteString value(int bytes) {
    var random = new byte[bytes];
    new Random(bytes).nextBytes(random);
    return ByteString.copyFrom(random);
  }
}
