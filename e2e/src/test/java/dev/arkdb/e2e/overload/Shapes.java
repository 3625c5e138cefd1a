package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Closeables;
import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.AsyncCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.RangeRequest;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The kinds of load that the soak test mixes. One instance is one round, and ends with it. */
final class Shapes {
  static final String SMALL = "small";
  static final String LARGE = "large";
  static final int LARGE_KEYS = 16;

  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  private final LocalSet set;
  private final Siege siege;
  private final Random random;
  private final Outcomes outcomes;
  private final Executor executor;
  private final List<ArkClient> clients = new ArrayList<>();
  private final Queue<String> disorders = new ConcurrentLinkedQueue<>();
  private final Queue<Runnable> exchanges = new ConcurrentLinkedQueue<>();
  private volatile boolean over;

  /** Every next call is made on the executor. */
  Shapes(LocalSet set, Siege siege, Random random, Outcomes outcomes, Executor executor) {
    this.set = set;
    this.siege = siege;
    this.random = random;
    this.outcomes = outcomes;
    this.executor = executor;
  }

  /** Starts one kind of load at one member, and says what it is. */
  String startAny() {
    MemberProcess member = set.running().get(random.nextInt(3));
    String load =
        switch (random.nextInt(14)) {
          case 10, 11 -> etcdCalls(member);
          case 12, 13 -> httpCalls(member);
          case 0, 1 -> javaPuts(member);
          case 2 -> javaBatches(member);
          case 3 -> javaReads(member);
          case 4 -> javaWatches(member);
          case 5, 6 -> plainCalls(member);
          case 7 -> plainWatches(member);
          default -> flood(member);
        };
    return load + " at " + member;
  }

  /** Makes no further calls. Those that are open go on. */
  void stop() {
    over = true;
  }

  /** Closes every client, and checks what the watchers saw. */
  void vanish() {
    clients.forEach(ArkClient::close);
    exchanges.forEach(Runnable::run);
    siege.vanish();
    assertThat(disorders).isEmpty();
  }

  private String javaPuts(MemberProcess member) {
    int size = valueSize();
    int lanes = Math.min(upTo(4_000), 40_000_000 / size);
    String concern = List.of("majority", "majority", "0", "1", "3").get(random.nextInt(5));
    AsyncCollection target =
        client(member)
            .collection(collectionFor(size))
            .with(options -> options.writeConcern(concern))
            .async();
    keepBusy(lanes, () -> outcomes.count(target.put(keyFor(size), Values.of(size))));
    return "%d Java puts of %d bytes, concern %s".formatted(lanes, size, concern);
  }

  private String javaBatches(MemberProcess member) {
    int lanes = upTo(300);
    ArkClient client = client(member);
    Batch batch = Values.tinyPuts(SMALL, random.nextInt(10) + "-");
    keepBusy(lanes, () -> outcomes.count(client.writeAsync(batch)));
    return lanes + " Java batches";
  }

  private String javaReads(MemberProcess member) {
    int lanes = upTo(4_000);
    String name = random.nextBoolean() ? SMALL : LARGE;
    ReadConcern concern = List.of(ReadConcern.values()).get(random.nextInt(3));
    AsyncCollection source =
        client(member).collection(name).with(options -> options.readConcern(concern)).async();
    keepBusy(lanes, () -> outcomes.count(source.page(Range.ALL)));
    return "%d Java scans of %s, %s".formatted(lanes, name, concern);
  }

  private String javaWatches(MemberProcess member) {
    int count = upTo(3_000);
    boolean reading = random.nextBoolean();
    String name = random.nextBoolean() ? SMALL : LARGE;
    AsyncCollection source = client(member).collection(name).async();
    for (int i = 0; i < count; i++) {
      String prefix = Integer.toString(random.nextInt(1_000)).substring(0, random.nextInt(2));
      source.watch(prefix).thenAccept(watch -> follow(watch, Version.START, reading));
    }
    return "%d Java watches of %s that %s".formatted(count, name, reading ? "read" : "do not read");
  }

  private void follow(Watch watch, Version reached, boolean reading) {
    if (reading && !over) {
      watch
          .nextAsync()
          .thenAccept(
              next -> {
                if (!next.changes().isEmpty()
                    && next.changes().get(0).version().compareTo(reached) <= 0) {
                  disorders.add(next.changes().get(0).version() + " came after " + reached);
                }
                follow(watch, next.position(), true);
              });
    }
  }

  private String plainCalls(MemberProcess member) {
    int channels = upTo(200);
    int size = valueSize();
    boolean writes = random.nextBoolean();
    // The test's own memory bounds this: gRPC copies every request that it has yet to send.
    int lanes = Math.max(1, Math.min(upTo(100), 200_000_000 / size / channels));
    ScanRequest scan = ScanRequest.newBuilder().setCollection(collectionFor(size)).build();
    for (int i = 0; i < channels; i++) {
      var stub = KeyValueGrpc.newStub(siege.channel(member));
      keepBusy(
          lanes,
          () -> {
            var ended = new CompletableFuture<Boolean>();
            var timed = stub.withDeadlineAfter(30, SECONDS);
            if (writes) {
              var put =
                  PutRequest.newBuilder()
                      .setCollection(collectionFor(size))
                      .setKey(keyFor(size))
                      .setValue(Values.of(size));
              timed.put(put.build(), outcomes.observer(() -> ended.complete(true)));
            } else {
              timed.scan(scan, outcomes.observer(() -> ended.complete(true)));
            }
            return ended;
          });
    }
    return "%d channels of %d plain %s"
        .formatted(
            channels,
            lanes,
            writes ? "puts of " + size + " bytes" : "scans of " + scan.getCollection());
  }

  private String etcdCalls(MemberProcess member) {
    int channels = upTo(50);
    int size = valueSize();
    int lanes = Math.max(1, Math.min(upTo(1_000), 100_000_000 / Math.max(size, 20_000) / channels));
    for (int i = 0; i < channels; i++) {
      var stub = KVGrpc.newStub(siege.channel(member));
      keepBusy(
          lanes,
          () -> {
            var ended = new CompletableFuture<Boolean>();
            var timed = stub.withDeadlineAfter(30, SECONDS);
            ByteString key = copyFromUtf8(collectionFor(size)).concat(keyFor(size));
            if (ThreadLocalRandom.current().nextBoolean()) {
              var put =
                  dev.arkdb.etcd.wire.PutRequest.newBuilder().setKey(key).setValue(Values.of(size));
              timed.put(put.build(), outcomes.observer(() -> ended.complete(true)));
            } else {
              var range = RangeRequest.newBuilder().setKey(key).setRangeEnd(copyFromUtf8("z"));
              timed.range(range.setLimit(2).build(), outcomes.observer(() -> ended.complete(true)));
            }
            return ended;
          });
    }
    return "%d channels of %d puts and ranges of etcd's, of %d bytes"
        .formatted(channels, lanes, size);
  }

  /** Each lane has a connection of its own. A watch among them is never read. */
  private String httpCalls(MemberProcess member) {
    int size = valueSize();
    int lanes = Math.min(upTo(200), 50_000_000 / size);
    String put =
        "{\"key\":\"%s\",\"value\":\"%s\"}"
            .formatted(base64(copyFromUtf8("http")), base64(Values.of(size)));
    Map<String, String> calls =
        Map.of(
            "/v3/kv/put",
            put,
            "/v3/kv/range",
            "{\"key\":\"AA==\",\"range_end\":\"AA==\",\"limit\":3}",
            "/v1/scan",
            "{\"collection\":\"" + collectionFor(size) + "\"}");
    String path = calls.keySet().stream().sorted().toList().get(random.nextInt(calls.size()));
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://" + member.address() + path))
            .header("Grpc-Timeout", "30S")
            .POST(HttpRequest.BodyPublishers.ofByteArray(calls.get(path).getBytes(UTF_8)))
            .build();
    keepBusy(
        lanes,
        () -> {
          var response = HTTP.sendAsync(request, HttpResponse.BodyHandlers.discarding());
          exchanges.add(() -> response.cancel(true));
          return outcomes.count(response);
        });
    HTTP.sendAsync(
            HttpRequest.newBuilder(URI.create("http://" + member.address() + "/v3/watch"))
                .POST(
                    HttpRequest.BodyPublishers.ofString(
                        "{\"create_request\":{\"key\":\"AA==\",\"range_end\":\"AA==\"}}"))
                .build(),
            HttpResponse.BodyHandlers.ofInputStream())
        .thenAccept(watch -> exchanges.add(() -> Closeables.closeQuietly(watch.body())));
    return "%d posts to %s, for %d bytes".formatted(lanes, path, size);
  }

  private static String base64(ByteString bytes) {
    return Base64.getEncoder().encodeToString(bytes.toByteArray());
  }

  private String plainWatches(MemberProcess member) {
    int count = upTo(300);
    boolean reading = random.nextBoolean();
    String name = random.nextBoolean() ? SMALL : LARGE;
    ManagedChannel channel = siege.channel(member);
    IntStream.range(0, count)
        .forEach(i -> Siege.watch(channel, name, reading ? Integer.MAX_VALUE : 1, response -> {}));
    return "%d plain watches of %s that %s"
        .formatted(count, name, reading ? "read" : "do not read");
  }

  /** Streams that send as fast as the member reads, whatever it answers. */
  private String flood(MemberProcess member) {
    int streams = upTo(30);
    boolean reading = random.nextBoolean();
    int size = valueSize();
    var call = Call.newBuilder();
    switch (random.nextInt(4)) {
      case 0 ->
          call.getWriteBuilder()
              .addOperationsBuilder()
              .setCollection(collectionFor(size))
              .setKey(keyFor(size))
              .setPut(Values.of(size));
      case 1 ->
          IntStream.range(0, 1_000)
              .forEach(
                  i ->
                      call.getWriteBuilder()
                          .addOperationsBuilder()
                          .setCollection(SMALL)
                          .setKey(copyFromUtf8("0-" + i))
                          .setPut(Values.of(1)));
      case 2 -> call.getScanBuilder().setCollection(collectionFor(size));
      default ->
          call.getGetBuilder()
              .setCollection(SMALL)
              .setKey(copyFromUtf8("k"))
              .setReadConcernValue(2)
              .getAfterBuilder()
              .setTerm(1)
              .setOpid(1L << 40);
    }
    int copies = Math.max(1, Math.min(4_096, 300_000 / call.build().getSerializedSize()));
    Calls message =
        Calls.newBuilder().addAllCalls(Collections.nCopies(copies, call.build())).build();
    for (int i = 0; i < streams; i++) {
      var stream =
          siege.channel(member).newCall(PipelineGrpc.getExchangeMethod(), CallOptions.DEFAULT);
      Runnable send =
          () -> {
            while (!over && stream.isReady()) {
              stream.sendMessage(message);
            }
          };
      executor.execute(
          () -> {
            stream.start(
                new ClientCall.Listener<>() {
                  @Override
                  public void onReady() {
                    executor.execute(send);
                  }
                },
                new Metadata());
            stream.request(reading ? Integer.MAX_VALUE : 1);
          });
    }
    return "%d floods of %s, %d to a message, that %s"
        .formatted(streams, call.getRequestCase(), copies, reading ? "read" : "do not read");
  }

  private void keepBusy(int lanes, Supplier<CompletableFuture<?>> call) {
    IntStream.range(0, lanes).forEach(lane -> executor.execute(() -> callAgainAndAgain(call)));
  }

  private void callAgainAndAgain(Supplier<CompletableFuture<?>> call) {
    if (!over) {
      call.get().thenRunAsync(() -> callAgainAndAgain(call), executor);
    }
  }

  private ArkClient client(MemberProcess member) {
    ArkClient client = ArkClient.builder(member.address()).discover(false).build();
    clients.add(client);
    return client;
  }

  /** From 1 to the bound. Every order of magnitude comes up, the larger ones more often. */
  private int upTo(int bound) {
    return (int) Math.round(Math.pow(bound, Math.sqrt(random.nextDouble())));
  }

  private int valueSize() {
    return List.of(1, 256, 5_000, 60_000, 300_000, Values.LARGEST).get(random.nextInt(6));
  }

  private static String collectionFor(int size) {
    return size > 1_000 ? LARGE : SMALL;
  }

  private static ByteString keyFor(int size) {
    return copyFromUtf8(
        Integer.toString(ThreadLocalRandom.current().nextInt(size > 1_000 ? LARGE_KEYS : 10_000)));
  }
}
