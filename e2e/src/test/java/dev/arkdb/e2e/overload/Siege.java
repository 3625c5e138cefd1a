package dev.arkdb.e2e.overload;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A set that a test loads heavily, and the clients below the Java API that the test opens on it.
 */
final class Siege implements AfterEachCallback {
  private final LocalSet set;

  /** One thread drives every connection: a thousand would take the cores from the members. */
  private final EventLoop loop = Channels.newEventLoop("heavy-clients");

  private final Queue<Runnable> closers = new ConcurrentLinkedQueue<>();

  Siege(LocalSet set) {
    this.set = set;
  }

  /** What a heavy client does. */
  interface Load {
    void run() throws Exception;
  }

  /** Runs the load beside a {@link Bystander}. No member may die, and the term must stay. */
  void withstand(int bystanderBytes, Load load) throws Exception {
    List<MemberProcess> members = set.running();
    long term = set.status().getTerm();
    try (var bystander = new Bystander(set, bystanderBytes)) {
      load.run();
      bystander.awaitFullRound();
    }
    assertThat(set.running()).isEqualTo(members);
    assertThat(set.awaitHealthy().getTerm()).isEqualTo(term);
  }

  void withstand(Load load) throws Exception {
    withstand(100_000, load);
  }

  /** A connection that makes no second attempt, once the member has answered on it. */
  Connection connect(MemberProcess member) {
    Connection connection = Connection.open(Address.parse(member.address()), null, loop);
    closers.add(connection::close);
    Call status = Call.newBuilder().setStatus(StatusRequest.newBuilder().setLocal(true)).build();
    assertThat(connection.call(status).join().getFailure().getMessage()).isEmpty();
    return connection;
  }

  ManagedChannel channel(MemberProcess member) {
    return channel(member, null);
  }

  ManagedChannel channel(MemberProcess member, Tls tls) {
    ManagedChannel channel = Channels.open(Address.parse(member.address()), tls, loop);
    closers.add(channel::shutdownNow);
    return channel;
  }

  /** It takes only so many bytes of an answer that nobody reads, and not 1 MiB. */
  ManagedChannel channelWithWindow(MemberProcess member, int bytes) {
    ManagedChannel channel =
        NettyChannelBuilder.forAddress("127.0.0.1", member.port())
            .usePlaintext()
            .proxyDetector(target -> null)
            .flowControlWindow(bytes)
            .build();
    closers.add(channel::shutdownNow);
    return channel;
  }

  /** A plain watch that takes so many responses, and then reads no more. */
  static void watch(
      ManagedChannel channel, String collection, int responses, Consumer<WatchResponse> reader) {
    var call = channel.newCall(KeyValueGrpc.getWatchMethod(), CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onMessage(WatchResponse response) {
            reader.accept(response);
          }
        },
        new Metadata());
    call.sendMessage(WatchRequest.newBuilder().setCollection(collection).build());
    call.halfClose();
    call.request(responses);
  }

  /** Closes every connection and channel, with whatever calls are open on them. */
  void vanish() {
    for (Runnable closer = closers.poll(); closer != null; closer = closers.poll()) {
      closer.run();
    }
  }

  /** Waits until no member holds memory for calls. */
  void awaitMemoryFreed() {
    for (MemberProcess member : set.running()) {
      eventually(member + " to free its calls")
          .until(() -> member.metric("ark_call_bytes", "") < 4_000);
    }
  }

  @Override
  public void afterEach(ExtensionContext test) {
    vanish();
    loop.parent().shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly();
  }
}
