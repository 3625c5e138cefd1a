package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.overload.Outcomes.DONE;
import static dev.arkdb.e2e.overload.Outcomes.OVERLOADED;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.FaultyDisk;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.etcd.wire.CompactionRequest;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.RangeRequest;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Clients that ask for more than a set with 256 MB of heap can do or hold. */
@Tag("slow")
class OverloadTest {
  private static final int STORM_SECONDS = Integer.getInteger("ark.overload.seconds", 20);

  @RegisterExtension final LocalSet set = new LocalSet();
  @RegisterExtension final Siege siege = new Siege(set);

  private final Outcomes outcomes = new Outcomes();

  @Test
  @Tag("release")
  void thousandsOfFullPagesAtOnce() throws Exception {
    set.found("a", "b", "c");
    set.client().write(Values.tinyPuts("rows", "k"));
    siege.withstand(
        () -> {
          // At the primary, through a secondary, and at a secondary itself.
          ArkClient secondary = set.clientOf(set.secondaries().get(0));
          List<ArkCollection> readers =
              List.of(
                  set.client().collection("rows"),
                  secondary.collection("rows"),
                  secondary
                      .collection("rows")
                      .with(options -> options.readConcern(ReadConcern.LOCAL)));
          for (ArkCollection reader : readers) {
            IntStream.range(0, 4_000).forEach(i -> outcomes.count(reader.async().page(Range.ALL)));
          }
          assertThat(outcomes.awaitAll()).containsOnlyKeys(DONE);
        });
  }

  @Test
  @Tag("release")
  void aThousandClientsScanLargeValuesThroughOneSecondary() throws Exception {
    set.found("a", "b", "c");
    ArkCollection large = set.client().collection("large");
    Stream.of("1", "2", "3")
        .forEach(key -> large.put(ByteString.copyFromUtf8(key), Values.of(500_000)));
    MemberProcess secondary = set.secondaries().get(0);
    List<Connection> clients =
        IntStream.range(0, 1_000).mapToObj(i -> siege.connect(secondary)).toList();
    Call scan =
        Call.newBuilder()
            .setTimeoutMillis(STORM_SECONDS * 1_000)
            .setScan(ScanRequest.newBuilder().setCollection("large"))
            .build();
    siege.withstand(
        () -> {
          clients.forEach(client -> outcomes.count(client.call(scan)));
          assertThat(outcomes.awaitAll()).containsKey(DONE);
        });
  }

  @Test
  void etcdsRangesOfSeveralPagesHoldNoPageWhileTheyWait() throws Exception {
    set.found("a");
    ManagedChannel channel = siege.channel(set.primary());
    var writer = KVGrpc.newBlockingStub(channel);
    var reader = KVGrpc.newStub(channel);
    var put = dev.arkdb.etcd.wire.PutRequest.newBuilder().setValue(Values.of(1_000_000));
    Stream.of("1", "2", "3").forEach(key -> writer.put(put.setKey(copyFromUtf8(key)).build()));
    var all = RangeRequest.newBuilder().setKey(copyFromUtf8("1")).setRangeEnd(copyFromUtf8("4"));

    for (boolean streams : List.of(false, true)) {
      for (int i = 0; i < 400; i++) {
        if (streams) {
          reader.rangeStream(all.build(), outcomes.observer(() -> {}));
        } else {
          reader.range(all.build(), outcomes.observer(() -> {}));
        }
      }
      assertThat(outcomes.awaitAll()).containsOnlyKeys(DONE);
    }
  }

  @Test
  void aRangeOfThePresentThatCompactionOvertakesEndsWithACodeThatClientsRetry() {
    set.found("a");
    var etcd = KVGrpc.newBlockingStub(siege.channelWithWindow(set.primary(), 64 << 10));
    var put = dev.arkdb.etcd.wire.PutRequest.newBuilder().setValue(Values.of(1_000_000));
    IntStream.range(10, 70).forEach(i -> etcd.put(put.setKey(copyFromUtf8("" + i)).build()));
    var all = RangeRequest.newBuilder().setKey(copyFromUtf8("1")).setRangeEnd(copyFromUtf8("9"));
    var chunks = etcd.rangeStream(all.build());
    chunks.next();

    etcd.put(put.build());
    long latest = etcd.put(put.build()).getHeader().getRevision();
    etcd.compact(CompactionRequest.newBuilder().setRevision(latest).build());

    Throwable end =
        eventually("the slow reader to be overtaken")
            .pollInterval(Duration.ofMillis(500))
            .until(() -> catchThrowable(chunks::next), Objects::nonNull);
    assertThat(Status.fromThrowable(end).getCode()).isEqualTo(Status.Code.UNAVAILABLE);
  }

  @Test
  @Tag("release")
  void tenClientsWithHundredsOfBatchesOfTinyPuts() throws Exception {
    set.found("a", "b", "c");
    siege.withstand(
        () -> {
          Options options = Options.DEFAULT.timeout(Duration.ofSeconds(STORM_SECONDS));
          for (int client = 0; client < 10; client++) {
            ArkClient writer = client < 8 ? set.client() : set.clientOf(set.secondaries().get(0));
            Batch batch = Values.tinyPuts("tiny", client + "-");
            IntStream.range(0, 300).forEach(i -> outcomes.count(writer.writeAsync(batch, options)));
          }
          assertConfirmedOrRefused();
        });
  }

  @Test
  @Tag("release")
  void aThousandClientsWithTheLargestValues() throws Exception {
    sendLargestValues(set.found("a", "b", "c"));
  }

  @Test
  @Tag("release")
  void soTheyDoWhenCheckpointsTakeLongerThanTheElectionTimeout() throws Exception {
    var disk = new FaultyDisk(set.scratch());
    List<MemberProcess> members = Stream.of("a", "b", "c").map(set::add).map(disk::under).toList();
    set.found(members);
    disk.begin(FaultyDisk.Fault.SLOW);
    sendLargestValues(members);
  }

  private void sendLargestValues(List<MemberProcess> members) throws Exception {
    ByteString value = Values.of(Values.LARGEST);
    List<Connection> clients =
        IntStream.range(0, 1_000).mapToObj(i -> siege.connect(members.get(i % 3))).toList();
    var writes = new ArrayList<CompletableFuture<String>>();
    siege.withstand(
        () -> {
          for (Connection client : clients) {
            writes.add(
                outcomes.count(client.call(put("key-" + writes.size(), value, "", STORM_SECONDS))));
          }
          assertConfirmedOrRefused();
        });
    ArkCollection reader = set.client().collection("large");
    for (int i = 0; i < writes.size(); i++) {
      assertThat(reader.get("key-" + i).filter(item -> item.value().equals(value)).isPresent())
          .as("key %d, %s, is there", i, writes.get(i).join())
          .isEqualTo(writes.get(i).join().equals(DONE));
    }
  }

  @Test
  @Tag("release")
  void plainGrpcWithLargeValuesOnManyChannelsAndOnOne() throws Exception {
    foundWithFewNetworkBuffers();
    MemberProcess primary = set.primary();
    PutRequest put = plainPut(1 << 20);
    siege.withstand(
        () -> {
          for (int channel = 0; channel < 303; channel++) {
            var stub = KeyValueGrpc.newStub(siege.channel(primary));
            IntStream.range(0, channel < 3 ? 100 : 1)
                .forEach(i -> stub.put(put, outcomes.observer(() -> {})));
          }
          assertThat(outcomes.awaitAll()).containsOnlyKeys(DONE);
        });
  }

  @Test
  void plainGrpcAsksForLargeValuesAndNeverReads() throws Exception {
    foundWithFewNetworkBuffers();
    set.client().collection("large").put(copyFromUtf8("k"), Values.of(1_000_000));
    MemberProcess primary = set.primary();
    siege.withstand(
        () -> {
          for (int client = 0; client < 18; client++) {
            askAndNeverRead(set.running().get(client % 3), 64 << 10);
          }
          eventually("answers to pile up").until(() -> primary.metric("ark_call_bytes", "") > 10e6);
        });
  }

  @Test
  @Tag("release")
  void plainGrpcAsksForSmallValuesAndNeverReads() throws Exception {
    set.found("a", "b", "c");
    set.client().collection("large").put(copyFromUtf8("k"), Values.of(1_900));
    MemberProcess primary = set.primary();
    siege.withstand(
        () -> {
          for (int client = 0; client < 30; client++) {
            askAndNeverRead(primary, 256);
          }
          eventually("the answers to stay charged")
              .during(Duration.ofSeconds(3))
              .until(() -> primary.metric("ark_call_bytes", "") > 3e6);
        });
  }

  /** Fills a new connection with gets of one key. */
  private void askAndNeverRead(MemberProcess member, int window) {
    var get = GetRequest.newBuilder().setCollection("large").setKey(copyFromUtf8("k")).build();
    ManagedChannel channel = siege.channelWithWindow(member, window);
    for (int i = 0; i < 100; i++) {
      var deaf = channel.newCall(KeyValueGrpc.getGetMethod(), CallOptions.DEFAULT);
      deaf.start(new ClientCall.Listener<>() {}, new Metadata());
      deaf.sendMessage(get);
      deaf.halfClose();
    }
  }

  /** Messages on their way lie outside the heap. This is room for three allowances of them. */
  private void foundWithFewNetworkBuffers() {
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).javaOptions("-XX:MaxDirectMemorySize=80m"))
            .toList());
  }

  @Test
  void aRequestInFramesOfOneByteIsServedAndOneThatStallsLosesItsRoom() throws Exception {
    set.found("a", "b", "c");
    MemberProcess primary = set.primary();
    siege.withstand(
        () -> {
          assertThat(TinyFrames.put(primary, plainPut(1 << 20))).isEqualTo(Status.Code.OK);
          assertThat(TinyFrames.stall(primary)).isEqualTo(Status.Code.UNAVAILABLE);
        });
  }

  @Test
  void callersThatWaitAndThenVanishHoldNothing() throws Exception {
    set.found("a", "b", "c");
    var get =
        GetRequest.newBuilder()
            .setCollection("far")
            .setKey(copyFromUtf8("k".repeat(1_000)))
            .setReadConcern(dev.arkdb.api.v1.ReadConcern.LOCAL)
            .setAfter(Gtid.newBuilder().setTerm(1).setOpid(1L << 40));
    Call far = Call.newBuilder().setGet(get).setTimeoutMillis(600_000).build();
    siege.withstand(
        () -> {
          for (int client = 0; client < 12; client++) {
            Connection connection = siege.connect(set.running().get(client % 3));
            IntStream.range(0, 4_000).forEach(i -> outcomes.count(connection.call(far)));
          }
          siege.vanish();
        });
    siege.awaitMemoryFreed();

    // Writes for three members wait for ten minutes while one is away, also where they were
    // forwarded.
    MemberProcess primary = set.primary();
    set.secondaries().get(0).kill();
    var unmet = new ArrayList<CompletableFuture<Answer>>();
    for (MemberProcess member : set.running()) {
      Connection connection = siege.connect(member);
      IntStream.range(0, 8)
          .forEach(
              i -> unmet.add(connection.call(put(member + "-" + i, Values.of(100_000), "3", 600))));
    }
    eventually("the writes to be logged")
        .until(
            () ->
                set.clientOf(primary).collection("large").scan(Range.ALL).count() == unmet.size());
    // The gauge is a sample, and the last one may hold a page of the scan above.
    eventually("the waiting writes to hold little")
        .untilAsserted(
            () -> assertThat(primary.metric("ark_call_bytes", "")).isBetween(4_000.0, 200_000.0));
    assertThat(unmet).noneMatch(CompletableFuture::isDone);
    siege.vanish();
    siege.awaitMemoryFreed();
  }

  @Test
  void callersThatAskForLargeValuesAndNeverRead() throws Exception {
    set.found("a", "b", "c");
    set.client().collection("large").put(copyFromUtf8("k"), Values.of(1 << 20));
    var get =
        Call.newBuilder()
            .setGet(GetRequest.newBuilder().setCollection("large").setKey(copyFromUtf8("k")));
    Calls gets = Calls.newBuilder().addAllCalls(Collections.nCopies(1_000, get.build())).build();
    siege.withstand(
        () -> {
          for (int client = 0; client < 90; client++) {
            var deaf =
                siege
                    .channel(set.running().get(client % 3))
                    .newCall(PipelineGrpc.getExchangeMethod(), CallOptions.DEFAULT);
            deaf.start(new ClientCall.Listener<>() {}, new Metadata());
            deaf.sendMessage(gets);
          }
          MemberProcess primary = set.primary();
          eventually("answers to pile up").until(() -> primary.metric("ark_call_bytes", "") > 10e6);
        });
  }

  @Test
  @Tag("release")
  void twoThousandHandshakesAtOnceAndThenFullChannelsOfSmallCalls() throws Exception {
    var certificates = new Certificates(set);
    certificates.authority("ours");
    String member = certificates.issue("member", "ours", "orders", "member").toString();
    Tls reader = Tls.fromDirectory(certificates.issue("reader", "ours", "orders", "read-only"));
    set.administerWith(certificates.issue("admin", "ours", "orders", "admin"));
    set.found(
        Stream.of("a", "b", "c").map(name -> set.add(name).flags("--tls-dir", member)).toList());
    MemberProcess primary = set.primary();
    var get = GetRequest.newBuilder().setCollection("c").setKey(copyFromUtf8("k")).build();
    siege.withstand(
        () -> {
          List<KeyValueGrpc.KeyValueStub> stubs =
              Stream.generate(() -> KeyValueGrpc.newStub(siege.channel(primary, reader)))
                  .limit(2_000)
                  .toList();
          // A handshake ends after ten seconds. How many fit into those is the machine's speed.
          stubs.forEach(stub -> stub.withWaitForReady().get(get, outcomes.observer(() -> {})));
          assertThat(outcomes.awaitAll()).containsOnlyKeys(DONE);

          for (KeyValueGrpc.KeyValueStub stub : stubs.subList(0, 500)) {
            IntStream.range(0, 100).forEach(i -> stub.get(get, outcomes.observer(() -> {})));
          }
          assertConfirmedOrRefused();
        });
  }

  private void assertConfirmedOrRefused() {
    Map<String, Long> counts = outcomes.awaitAll();
    System.out.println("Outcomes: " + counts);
    assertThat(counts).containsKey(DONE);
    assertThat(counts.keySet()).isSubsetOf(DONE, OVERLOADED);
  }

  private static PutRequest plainPut(int bytes) {
    return PutRequest.newBuilder()
        .setCollection("large")
        .setKey(copyFromUtf8("k"))
        .setValue(Values.of(bytes))
        .build();
  }

  private static Call put(String key, ByteString value, String concern, int seconds) {
    var call = Call.newBuilder().setTimeoutMillis(seconds * 1_000);
    call.getWriteBuilder().getOptionsBuilder().setWriteConcern(concern);
    call.getWriteBuilder()
        .addOperationsBuilder()
        .setCollection("large")
        .setKey(copyFromUtf8(key))
        .setPut(value);
    return call.build();
  }
}
