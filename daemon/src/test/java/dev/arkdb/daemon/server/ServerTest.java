package dev.arkdb.daemon.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.DeleteRequest;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.FoundRequest;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.IncrementRequest;
import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.ReadConcern;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Change;
import dev.arkdb.client.Watch;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a plain gRPC client sees of a secondary, in a set of a voter and one other. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
class ServerTest {
  private final List<Server> servers = new ArrayList<>();
  private final List<ServerOptions> options = new ArrayList<>();
  private final List<ManagedChannel> channels = new ArrayList<>();
  private KeyValueGrpc.KeyValueBlockingStub data;
  private Failure beforeFounding;
  private int readinessBeforeFounding;

  @BeforeAll
  void foundASet(@TempDir Path directory) throws IOException {
    var configuration = Configuration.newBuilder();
    for (String name : List.of("a", "b")) {
      Address address = freeAddress();
      var member =
          new ServerOptions(
              directory.resolve(name),
              address,
              address,
              freeAddress(),
              null,
              Duration.ofSeconds(3),
              8 << 20,
              true,
              false,
              "",
              false);
      options.add(member);
      servers.add(Server.start(member));
      ManagedChannel channel = Channels.open(address, null);
      channels.add(channel);
      Member self =
          AdminGrpc.newBlockingStub(channel)
              .status(StatusRequest.getDefaultInstance())
              .getSelf()
              .getMember();
      configuration.addMembers(self.toBuilder().setName(name).setVoting(name.equals("a")));
    }
    data = KeyValueGrpc.newBlockingStub(channels.get(1));
    beforeFounding = failure(() -> data.put(put("c", "k", 1).build()));
    readinessBeforeFounding = http(1, "/readyz").getResponseCode();
    AdminGrpc.newBlockingStub(channels.get(0))
        .found(FoundRequest.newBuilder().setConfiguration(configuration).build());
    await().atMost(Duration.ofSeconds(60)).until(() -> http(1, "/readyz").getResponseCode() == 200);
  }

  @AfterAll
  void stop() {
    channels.forEach(ManagedChannel::shutdownNow);
    servers.get(1).close();
    servers.get(0).close();
    assertThat(servers).noneMatch(server -> server.fault().isDone());
  }

  @Test
  void memberInNoSetSaysWhatToDoAndIsNotReady() {
    assertThat(beforeFounding.getCode()).isEqualTo(Failure.Code.UNAVAILABLE);
    assertThat(beforeFounding.getMessage()).contains("ark init");
    assertThat(readinessBeforeFounding).isEqualTo(503);
  }

  @Test
  void writesAndReadsAreForwarded() {
    Gtid version = data.put(put("forwarded", "k", 3).build()).getVersion();
    Item item =
        data.get(GetRequest.newBuilder().setCollection("forwarded").setKey(bytes("k")).build())
            .getItem();
    assertThat(item.getVersion()).isEqualTo(version);

    var ifAbsent =
        put("forwarded", "k", 1).setCondition(Condition.newBuilder().setAbsent(true)).build();
    assertThat(failure(() -> data.put(ifAbsent)).getCode())
        .isEqualTo(Failure.Code.CONDITION_FAILED);
    var delete = DeleteRequest.newBuilder().setCollection("forwarded").setKey(bytes("k")).build();
    assertThat(data.delete(delete).getExisted()).isTrue();
    assertThat(data.delete(delete).getExisted()).isFalse();
    var increment =
        IncrementRequest.newBuilder().setCollection("forwarded").setKey(bytes("k")).build();
    assertThat(data.increment(increment).getNumber()).isEqualTo(1);
  }

  @Test
  void retryIdOfAnotherKindOfWriteIsRefusedAndHarmsNothing() {
    var id = WriteOptions.newBuilder().setRetryId(RetryId.newBuilder().setClient(7).setSequence(1));
    data.put(put("reused", "k", 1).setOptions(id).build());
    var two = WriteRequest.newBuilder().setOptions(id);
    IntStream.range(0, 2)
        .forEach(
            i ->
                two.addOperationsBuilder()
                    .setCollection("reused")
                    .setKey(bytes("k" + i))
                    .setIncrement(1));
    assertThat(failure(() -> data.write(two.build())).getMessage()).contains("another write");
  }

  @Test
  void largestKeyAndValueFitAndOneByteMoreDoesNot() {
    int largest = (1 << 20) + (64 << 10);
    data.put(put("c".repeat(128), "k".repeat(1_024), largest).build());

    assertThat(
            Stream.of(
                put("c".repeat(129), "k", 1),
                put("", "k", 1),
                put("a\0b", "k", 1),
                put("c", "", 1),
                put("c", "k".repeat(1_025), 1),
                put("c", "k", largest + 1)))
        .allSatisfy(
            put ->
                assertThat(failure(() -> data.put(put.build())).getCode())
                    .isEqualTo(Failure.Code.INVALID));
  }

  @Test
  void batchPastALimitIsRefusedWhole() {
    var many = WriteRequest.newBuilder();
    IntStream.range(0, 1_001)
        .forEach(
            i ->
                many.addOperationsBuilder()
                    .setCollection("batch")
                    .setKey(bytes("k" + i))
                    .setIncrement(1));
    var large = WriteRequest.newBuilder();
    IntStream.range(0, 3)
        .forEach(
            i ->
                large
                    .addOperationsBuilder()
                    .setCollection("batch")
                    .setKey(bytes("k" + i))
                    .setPut(bytes("v".repeat(1 << 20))));

    assertThat(failure(() -> data.write(many.build())).getMessage()).contains("1000 operations");
    assertThat(failure(() -> data.write(large.build())).getMessage()).contains("Split it");
    assertThat(scan(ScanRequest.newBuilder().setCollection("batch"))).isEmpty();
  }

  @Test
  void messageOfVeryManyFieldsIsRefusedUnparsed() {
    var request =
        WriteRequest.newBuilder()
            .addAllOperations(Collections.nCopies(1_000_000, Operation.getDefaultInstance()))
            .build();
    // Had it been parsed, the refusal would be for its number of operations.
    assertThatThrownBy(() -> data.write(request))
        .isInstanceOf(StatusRuntimeException.class)
        .hasMessageNotContaining("operations");
    assertThat(data.put(put("after", "k", 1).build()).hasVersion()).isTrue();
  }

  @Test
  void callerThatNeverReadsIsCutOffAndOthersAreServedAgain() {
    data.put(
        put("deaf", "k", 1 << 20)
            .setOptions(WriteOptions.newBuilder().setWriteConcern("2"))
            .build());
    var get =
        GetRequest.newBuilder()
            .setCollection("deaf")
            .setKey(bytes("k"))
            .setReadConcern(ReadConcern.LOCAL)
            .build();
    ManagedChannel channel = Channels.open(options.get(1).listen(), null);
    channels.add(channel);
    AdminGrpc.newBlockingStub(channel).status(StatusRequest.getDefaultInstance());
    var deaf = channel.newCall(PipelineGrpc.getExchangeMethod(), CallOptions.DEFAULT);
    deaf.start(new ClientCall.Listener<>() {}, new Metadata());
    var gets =
        Calls.newBuilder()
            .addAllCalls(Collections.nCopies(50, Call.newBuilder().setGet(get).build()))
            .build();

    await()
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> {
              deaf.sendMessage(gets);
              return channel.getState(false) == ConnectivityState.IDLE;
            });
    assertThat(data.get(get).getItem().getValue().size()).isEqualTo(1 << 20);
  }

  @Test
  void pipelineAnswersEveryCallBeforeItEndsThoughTheyShareAnId() {
    var call = Call.newBuilder();
    call.getWriteBuilder()
        .addOperationsBuilder()
        .setCollection("ids")
        .setKey(bytes("k"))
        .setIncrement(1);
    Call status = Call.newBuilder().setStatus(StatusRequest.newBuilder().setLocal(true)).build();

    assertThat(exchange(call.build(), status)).hasSize(2).noneMatch(Answer::hasFailure);
  }

  @Test
  void directCallIsGivenBackUndoneWhereAnotherIsForwarded() {
    var call = Call.newBuilder();
    call.getWriteBuilder()
        .addOperationsBuilder()
        .setCollection("direct")
        .setKey(bytes("k"))
        .setIncrement(1);

    assertThat(exchange(call.setDirect(true).build()).get(0).getFailure().getCode())
        .isEqualTo(Failure.Code.UNAVAILABLE);
    assertThat(exchange(call.setDirect(false).build()).get(0).getWrite().getResults(0).getNumber())
        .isEqualTo(1);
  }

  private List<Answer> exchange(Call... calls) {
    var answers = new ArrayList<Answer>();
    var ended = new CompletableFuture<Status>();
    var stream = channels.get(1).newCall(PipelineGrpc.getExchangeMethod(), CallOptions.DEFAULT);
    stream.start(
        new ClientCall.Listener<>() {
          @Override
          public void onMessage(Answers message) {
            answers.addAll(message.getAnswersList());
          }

          @Override
          public void onClose(Status outcome, Metadata trailers) {
            ended.complete(outcome);
          }
        },
        new Metadata());
    stream.request(Integer.MAX_VALUE);

    stream.sendMessage(Calls.newBuilder().addAllCalls(List.of(calls)).build());
    stream.halfClose();

    assertThat(ended.join().isOk()).isTrue();
    return answers;
  }

  @Test
  void scanKeepsToItsCollectionPrefixAndRange() {
    ByteString high = ByteString.copyFrom(new byte[] {'b', -1});
    List<ByteString> keys =
        List.of(
            bytes("a"), bytes("b"), bytes("b1"), high, high.concat(high), bytes("c".repeat(1_024)));
    keys.forEach(key -> data.put(put("scan", "", 1).setKey(key).build()));
    data.put(put("scan2", "a", 1).build());
    data.put(put("sca", "n", 1).build());
    var request = ScanRequest.newBuilder().setCollection("scan").setLimit(1);

    assertThat(scan(request.clone())).isEqualTo(keys);
    assertThat(scan(request.clone().setPrefix(high))).isEqualTo(keys.subList(3, 5));
    assertThat(scan(request.clone().setStart(bytes("b")).setEnd(high)))
        .isEqualTo(keys.subList(1, 3));
    assertThat(scan(request.clone().setStart(bytes("c")).setEnd(bytes("a")))).isEmpty();
  }

  @Test
  void watchResumesAfterAPositionUntilThatIsTrimmed() {
    Gtid first = data.put(put("watched", "first", 1).build()).getVersion();
    data.put(put("unwatched", "k", 1).build());
    data.put(put("watched", "second", 1).build());
    var request = WatchRequest.newBuilder().setCollection("watched").setAfter(first).build();
    ManagedChannel own = Channels.open(options.get(1).listen(), null);
    Iterator<WatchResponse> stream = KeyValueGrpc.newBlockingStub(own).watch(request);
    List<KeyChange> changes =
        Stream.generate(stream::next)
            .flatMap(response -> response.getChangesList().stream())
            .limit(1)
            .toList();
    assertThat(changes).extracting(KeyChange::getKey).containsExactly(bytes("second"));

    // The first stream is never read again, and holds nobody back.
    var everywhere = WriteOptions.newBuilder().setWriteConcern("2");
    IntStream.range(0, 24)
        .forEach(i -> data.put(put("watched", "large", 1 << 20).setOptions(everywhere).build()));
    Failure trimmed = failure(() -> data.watch(request).next());
    assertThat(trimmed.getCode()).isEqualTo(Failure.Code.TRIMMED);
    // The other way round, a change between the scan and the watch would be missed.
    assertThat(trimmed.getMessage()).containsSubsequence("new watch", "then scan");
    own.shutdownNow();
  }

  @Test
  void aWatcherThatIsBusyForAMomentIsNotLeftBehindByOtherWrites() {
    var everywhere = WriteOptions.newBuilder().setWriteConcern("2");
    try (ArkClient client = ArkClient.builder(options.get(1).listen().toString()).build();
        Watch watch = client.collection("busy").watch("")) {
      data.put(put("busy", "first", 1).build());
      IntStream.range(0, 24)
          .forEach(i -> data.put(put("flood", "k", 1 << 20).setOptions(everywhere).build()));
      // The large one is not held, so those after it must wait for it.
      data.put(put("busy", "large", 1 << 20).build());
      data.put(put("busy", "last", 1).build());

      assertThat(
              Stream.generate(watch::next)
                  .limit(30)
                  .flatMap(next -> next.changes().stream())
                  .limit(3))
          .extracting(Change::keyText)
          .containsExactly("first", "large", "last");
    }
  }

  @Test
  void healthAndMetricsDescribeTheMember() throws IOException {
    data.put(put("metrics", "k", 1).build());
    assertThat(
            HealthGrpc.newBlockingStub(channels.get(1))
                .check(HealthCheckRequest.getDefaultInstance())
                .getStatus())
        .isEqualTo(HealthCheckResponse.ServingStatus.SERVING);
    try (InputStream body = http(0, "/metrics").getInputStream()) {
      assertThat(new String(body.readAllBytes(), UTF_8))
          .contains(
              "ark_role{role=\"primary\",} 1.0", "ark_commit_seconds_count{concern=\"majority\",}")
          .doesNotContain("ark_disk_total_bytes 0.0");
    }
  }

  @Test
  void takenPortIsNamed(@TempDir Path directory) {
    Address taken = options.get(0).listen();
    assertThatThrownBy(
            () ->
                Server.start(
                    new ServerOptions(
                        directory,
                        taken,
                        taken,
                        null,
                        null,
                        Duration.ofSeconds(1),
                        8 << 20,
                        true,
                        false,
                        "",
                        false)))
        .hasMessageContaining("already listens on " + taken);
  }

  private List<ByteString> scan(ScanRequest.Builder request) {
    var keys = new ArrayList<ByteString>();
    while (true) {
      ScanResponse page = data.scan(request.build());
      page.getItemsList().forEach(item -> keys.add(item.getKey()));
      if (!page.hasNext()) {
        return keys;
      }
      request.setStart(page.getNext());
    }
  }

  private HttpURLConnection http(int member, String path) throws IOException {
    return (HttpURLConnection)
        URI.create("http://" + options.get(member).http() + path)
            .toURL()
            .openConnection(java.net.Proxy.NO_PROXY);
  }

  private static Failure failure(ThrowableAssert.ThrowingCallable call) {
    return Failures.sentWith(assertThatThrownBy(call).actual()).orElseThrow();
  }

  private static PutRequest.Builder put(String collection, String key, int valueBytes) {
    return PutRequest.newBuilder()
        .setCollection(collection)
        .setKey(bytes(key))
        .setValue(ByteString.copyFrom(new byte[valueBytes]));
  }

  private static ByteString bytes(String text) {
    return ByteString.copyFromUtf8(text);
  }

  static Address freeAddress() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return new Address(socket.getInetAddress().getHostAddress(), socket.getLocalPort());
    }
  }
}
