package dev.arkdb.e2e.tls;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static dev.arkdb.e2e.tls.Issuer.DAY;
import static dev.arkdb.e2e.tls.Issuer.trust;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Options;
import dev.arkdb.client.Tls;
import dev.arkdb.client.Watch;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.e2e.process.Writers;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchGrpc;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A connection ends with its certificates, and whoever has renewed them notices nothing. */
@Tag("slow")
class EndingCertificatesTest {
  private static final Duration BRIEF = Duration.ofSeconds(5);

  @RegisterExtension final LocalSet set = new LocalSet();

  private final List<AutoCloseable> open = new ArrayList<>();

  @AfterEach
  void close() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
  }

  @Test
  @Tag("release")
  void theCaIsReplacedUnderLoad() throws Exception {
    var old = new Issuer("old");
    var next = new Issuer("next");
    Path members = old.issue(trust(folder("members"), old, next), "member", DAY);
    Path admin = old.issue(trust(folder("admin"), old, next), "admin", DAY);
    Path left = old.issue(trust(folder("left"), old, next), "read-only", DAY);
    set.administerWith(admin);
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--tls-dir", members.toString()))
            .toList());
    long term = set.status().getTerm();
    MemberProcess secondary = set.secondaries().get(0);
    ArkClient renewing = set.client();
    var seen = new AtomicInteger();
    var renewedWatch = follow(renewing.collection(Writers.COLLECTION).watch(""), seen);
    var writers = new Writers(renewing, 2);
    open.add(writers);
    var stop = new AtomicBoolean();
    var forwarded = putWithoutRetries(channel(secondary, admin), stop);
    var javaLeft = follow(client(secondary, left).collection("c").watch(""), new AtomicInteger());
    var streamsLeft =
        List.of(plainWatch(channel(secondary, left)), etcdWatch(channel(secondary, left)));
    writers.awaitMore(100);
    List<Long> breaks = breaks();

    next.issue(members, "member", DAY);
    next.issue(admin, "admin", DAY);
    trust(members, next);
    trust(admin, next);

    for (var stream : streamsLeft) {
      assertThat(stream.get(60, SECONDS)).isEqualTo(Status.Code.UNAVAILABLE);
    }
    assertThat(javaLeft.get(60, SECONDS)).hasMessageContaining("certificate");
    writers.awaitMore(100);
    stop.set(true);
    assertThat(forwarded.get(60, SECONDS)).isPositive();
    writers.assertNothingLost();
    eventually("the watch to see each write once").until(() -> seen.get() == writers.confirmed());
    assertThat(renewedWatch).isNotDone();
    assertThat(breaks()).isEqualTo(breaks);
    assertThat(set.status().getTerm()).isEqualTo(term);
  }

  @Test
  void eitherEndsCertificateExpiresOrAClientStopsTrustingTheMember() throws Exception {
    var ca = new Issuer("ours");
    Path own = ca.issue(trust(folder("member"), ca), "member", DAY);
    Path lasting = ca.issue(trust(folder("lasting"), ca), "admin", DAY);
    Path doubting = ca.issue(trust(folder("doubting"), ca), "read-only", DAY);
    set.administerWith(lasting);
    MemberProcess member = set.add("a").flags("--tls-dir", own.toString());
    set.found(List.of(member));
    var bystander = plainWatch(channel(member, lasting));
    var doubter = follow(client(member, doubting).collection("c").watch(""), new AtomicInteger());
    Path brief = ca.issue(trust(folder("brief"), ca), "read-only", BRIEF);
    var ofBriefClient = etcdWatch(channel(member, brief));
    ca.issue(own, "member", BRIEF);
    var ofBriefMember = plainWatch(channel(member, lasting));
    ca.issue(own, "member", DAY);

    trust(doubting, new Issuer("another"));

    assertThat(doubter.get(60, SECONDS)).hasMessageContaining("no authority in ca.crt");
    assertThat(ofBriefClient.get(60, SECONDS)).isEqualTo(Status.Code.UNAVAILABLE);
    assertThat(ofBriefMember.get(60, SECONDS)).isEqualTo(Status.Code.UNAVAILABLE);
    assertThat(bystander).isNotDone();
  }

  @Test
  void theLastCallOfAConnectionThatIsEndingGetsItsAnswer() throws Exception {
    var ca = new Issuer("ours");
    Path own = ca.issue(trust(folder("members"), ca), "member", DAY);
    set.administerWith(ca.issue(trust(folder("admin"), ca), "admin", DAY));
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--tls-dir", own.toString()))
            .toList());
    MemberProcess primary = set.primary();
    MemberProcess secondary = set.secondaries().get(0);
    var channel = channel(primary, ca.issue(trust(folder("brief"), ca), "read-write", BRIEF));
    var put = PutRequest.newBuilder().setCollection("c").setKey(copyFromUtf8("k"));
    var first = KeyValueGrpc.newBlockingStub(channel).put(put.build());

    secondary.freeze();
    put.getOptionsBuilder().setWriteConcern("3");
    var last = KeyValueGrpc.newFutureStub(channel).put(put.build());
    eventually("a GOAWAY").until(() -> channel.getState(false) != ConnectivityState.READY);
    secondary.thaw();

    assertThat(last.get(60, SECONDS).getVersion()).isNotEqualTo(first.getVersion());
  }

  private Path folder(String name) {
    return set.scratch().resolve(name);
  }

  /** How often each member has lost its link to another. */
  private List<Long> breaks() {
    return set.running().stream()
        .map(each -> each.log().lines().filter(line -> line.contains("No connection to")).count())
        .toList();
  }

  private ManagedChannel channel(MemberProcess member, Path certificates) {
    var channel = Channels.open(Address.parse(member.address()), Tls.fromDirectory(certificates));
    open.add(channel::shutdownNow);
    return channel;
  }

  private ArkClient client(MemberProcess member, Path certificates) {
    ArkClient client =
        ArkClient.builder(member.address())
            .discover(false)
            .tls(Tls.fromDirectory(certificates))
            .options(Options.DEFAULT.timeout(Duration.ofSeconds(4)))
            .build();
    open.add(client);
    return client;
  }

  /** Counts the changes, and completes with what ended the watch. */
  private static CompletableFuture<ArkException> follow(Watch watch, AtomicInteger seen) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            while (true) {
              seen.addAndGet(watch.next().changes().size());
            }
          } catch (ArkException e) {
            return e;
          }
        },
        task -> new Thread(task).start());
  }

  private static CompletableFuture<Integer> putWithoutRetries(
      ManagedChannel channel, AtomicBoolean stop) {
    var put = PutRequest.newBuilder().setCollection("c").setKey(copyFromUtf8("k"));
    // A large value travels between members in pieces.
    put.setValue(copyFromUtf8("v".repeat(40_000)));
    return CompletableFuture.supplyAsync(
        () -> {
          int count = 0;
          for (; !stop.get(); count++) {
            var unused = KeyValueGrpc.newBlockingStub(channel).put(put.build());
          }
          return count;
        },
        task -> new Thread(task).start());
  }

  private static CompletableFuture<Status.Code> plainWatch(ManagedChannel channel) {
    var stream = new Opened<dev.arkdb.api.v1.WatchResponse>();
    KeyValueGrpc.newStub(channel)
        .watch(WatchRequest.newBuilder().setCollection("d").build(), stream);
    return stream.end();
  }

  private static CompletableFuture<Status.Code> etcdWatch(ManagedChannel channel) {
    var stream = new Opened<dev.arkdb.etcd.wire.WatchResponse>();
    WatchGrpc.newStub(channel)
        .watch(stream)
        .onNext(
            dev.arkdb.etcd.wire.WatchRequest.newBuilder()
                .setCreateRequest(WatchCreateRequest.newBuilder().setKey(copyFromUtf8("k")))
                .build());
    return stream.end();
  }

  private static final class Opened<T> implements StreamObserver<T> {
    private final CompletableFuture<T> first = new CompletableFuture<>();
    private final CompletableFuture<Status.Code> end = new CompletableFuture<>();

    /** Returns once the stream has been answered. */
    CompletableFuture<Status.Code> end() {
      first.orTimeout(60, SECONDS).join();
      return end;
    }

    @Override
    public void onNext(T response) {
      first.complete(response);
    }

    @Override
    public void onError(Throwable error) {
      first.completeExceptionally(error);
      end.complete(Status.fromThrowable(error).getCode());
    }

    @Override
    public void onCompleted() {
      end.complete(Status.Code.OK);
    }
  }
}
