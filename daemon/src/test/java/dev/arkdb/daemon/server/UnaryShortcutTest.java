package dev.arkdb.daemon.server;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.FoundRequest;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.GetResponse;
import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.ReadConcern;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Failures;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.ClientCalls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A connection's first call goes through gRPC, and its later ones past it. No client can tell. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
class UnaryShortcutTest {
  private final List<ManagedChannel> channels = new ArrayList<>();
  private Address address;
  private Server server;

  @BeforeAll
  void foundASet(@TempDir Path directory) throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      address = new Address("127.0.0.1", socket.getLocalPort());
    }
    server =
        Server.start(
            new ServerOptions(
                directory,
                address,
                address,
                null,
                null,
                Duration.ofSeconds(3),
                8 << 20,
                true,
                false,
                "",
                false));
    var admin = AdminGrpc.newBlockingStub(connect(1 << 20));
    Member self = admin.status(StatusRequest.getDefaultInstance()).getSelf().getMember();
    admin.found(
        FoundRequest.newBuilder()
            .setConfiguration(
                Configuration.newBuilder()
                    .addMembers(self.toBuilder().setName("a").setVoting(true)))
            .build());
    await()
        .atMost(Duration.ofSeconds(60))
        .until(() -> !admin.status(StatusRequest.getDefaultInstance()).getPrimary().isEmpty());
  }

  @AfterAll
  void stop() {
    channels.forEach(ManagedChannel::shutdownNow);
    server.close();
    assertThat(server.fault()).isNotDone();
  }

  private ManagedChannel connect(int window) {
    ManagedChannel channel =
        NettyChannelBuilder.forAddress(address.host(), address.port())
            .usePlaintext()
            .proxyDetector(target -> null)
            .flowControlWindow(window)
            .build();
    channels.add(channel);
    return channel;
  }

  private static PutRequest.Builder put(String key, int size) {
    return PutRequest.newBuilder()
        .setCollection("c")
        .setKey(copyFromUtf8(key))
        .setValue(copyFromUtf8("v".repeat(size)));
  }

  private static GetRequest.Builder get(String key) {
    return GetRequest.newBuilder().setCollection("c").setKey(copyFromUtf8(key));
  }

  @ParameterizedTest
  @ValueSource(ints = {1_000, 65_535, 1 << 20})
  void answersOfEverySizeKeepToTheClientsWindow(int window) throws Exception {
    var data = KeyValueGrpc.newFutureStub(connect(window));
    List<Integer> sizes = List.of(0, 1, 900, 16_340, 16_384, 70_000);
    for (int size : sizes) {
      data.put(put("size" + size, size).build()).get();
    }

    List<ListenableFuture<GetResponse>> answers =
        IntStream.range(0, 1_200)
            .mapToObj(i -> data.get(get("size" + sizes.get(i % sizes.size())).build()))
            .toList();

    List<GetResponse> all = Futures.allAsList(answers).get();
    for (int i = 0; i < all.size(); i++) {
      assertThat(all.get(i).getItem().getValue().size()).isEqualTo(sizes.get(i % sizes.size()));
    }
    assertThat(data.get(get("missing").build()).get().hasItem()).isFalse();
  }

  @Test
  void aFailureHasTheSameTextAndTrailerEitherWay() {
    String key = "é 100% +\n";
    KeyValueGrpc.newBlockingStub(connect(1 << 20)).put(put(key, 1).build());
    var data = KeyValueGrpc.newBlockingStub(connect(1 << 20));
    PutRequest request = put(key, 1).setCondition(Condition.newBuilder().setAbsent(true)).build();

    List<Throwable> both =
        Stream.generate(() -> catchThrowable(() -> data.put(request))).limit(2).toList();

    assertThat(both.get(1))
        .hasMessage(both.get(0).getMessage())
        .hasMessageContainingAll("ABORTED", "é 100% +");
    assertThat(Failures.sentWith(both.get(1)))
        .isPresent()
        .isEqualTo(Failures.sentWith(both.get(0)));
  }

  @Test
  void cancelledCallsAndHeadersWithNoRequestLeaveTheConnectionUsable() {
    ManagedChannel channel = connect(1 << 20);
    var data = KeyValueGrpc.newBlockingStub(channel);
    data.put(put("k", 1).build());
    GetRequest waiting =
        get("k")
            .setReadConcern(ReadConcern.MAJORITY)
            .setAfter(Gtid.newBuilder().setTerm(99))
            .build();

    for (int i = 0; i < 300; i++) {
      ClientCall<GetRequest, GetResponse> call =
          channel.newCall(KeyValueGrpc.getGetMethod(), CallOptions.DEFAULT);
      call.start(new ClientCall.Listener<>() {}, new Metadata());
      if (i % 2 == 0) {
        call.sendMessage(waiting);
        call.halfClose();
      }
      assertThat(data.get(get("k").build()).hasItem()).isTrue();
      call.cancel("The caller has gone.", null);
    }
  }

  /** The second message is gRPC's, which gets the call if its frames arrive apart. */
  @Test
  void bytesThatAreNoRequestAreRefused() {
    ManagedChannel channel = connect(1 << 20);
    KeyValueGrpc.newBlockingStub(channel).put(put("k", 1).build());
    MethodDescriptor.Marshaller<byte[]> raw =
        new MethodDescriptor.Marshaller<>() {
          @Override
          public InputStream stream(byte[] bytes) {
            return new ByteArrayInputStream(bytes);
          }

          @Override
          public byte[] parse(InputStream wire) {
            return new byte[0];
          }
        };

    assertThatThrownBy(
            () ->
                ClientCalls.blockingUnaryCall(
                    channel,
                    KeyValueGrpc.getPutMethod().toBuilder(raw, raw).build(),
                    CallOptions.DEFAULT,
                    new byte[] {10, 99}))
        .hasMessageMatching("INVALID_ARGUMENT: .*not valid protobuf.|UNKNOWN: .*");
    assertThat(KeyValueGrpc.newBlockingStub(channel).get(get("k").build()).hasItem()).isTrue();
  }
}
