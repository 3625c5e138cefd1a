package dev.arkdb.client.transport;

import io.grpc.CallOptions;
import io.grpc.Deadline;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelFactory;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.Epoll;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.nio.NioEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioSocketChannel;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes gRPC channels to one member. */
public final class Channels {
  public static final int MAX_MESSAGE_BYTES = 4 << 20;

  /** How the user agent of a member begins. Another member keeps room for such a connection. */
  public static final String MEMBER_AGENT = "ark-member";

  private static final Pattern IP_ADDRESS = Pattern.compile("[0-9.]+|.*:.*");
  private static final Executor LOOKUPS =
      Executors.newCachedThreadPool(new DefaultThreadFactory("ark-lookup", true));

  private Channels() {}

  /**
   * Completes if the host's name resolves. A pod's name does not while the pod restarts, and a
   * channel that finds this out for itself logs a stack trace.
   */
  public static CompletableFuture<Void> lookUp(Address address) {
    if (IP_ADDRESS.matcher(address.host()).matches()) {
      return CompletableFuture.completedFuture(null);
    }
    return CompletableFuture.runAsync(
        () -> {
          try {
            InetAddress.getAllByName(address.host());
          } catch (UnknownHostException e) {
            throw new UncheckedIOException(e);
          }
        },
        LOOKUPS);
  }

  public static ManagedChannel open(Address address, @Nullable Credentials tls) {
    return open(address, tls, null);
  }

  /**
   * Callbacks run on the network thread and must not block. A channel remembers the addresses of
   * its host and backs off after a failure, so open a fresh one to reconnect.
   *
   * @param loops from {@link #newEventLoop}; null for gRPC's own threads
   */
  public static ManagedChannel open(
      Address address, @Nullable Credentials tls, @Nullable EventLoopGroup loops) {
    NettyChannelBuilder builder = builder(address, tls);
    if (loops != null) {
      builder
          .eventLoopGroup(loops)
          .channelType(Epoll.isAvailable() ? EpollSocketChannel.class : NioSocketChannel.class);
    }
    return builder.build();
  }

  /** A member's channel on {@code loop}. It leaves a TLS handshake to another such loop. */
  public static ManagedChannel open(
      Address address, @Nullable Credentials tls, EventLoop loop, EventLoop handshakes) {
    ChannelFactory<Channel> sockets =
        () -> {
          Channel socket = Epoll.isAvailable() ? new EpollSocketChannel() : new NioSocketChannel();
          if (tls != null) {
            Handshakes.moveAfterwards(socket, loop);
          }
          return socket;
        };
    return builder(address, tls)
        .userAgent(MEMBER_AGENT)
        .eventLoopGroup(tls == null ? loop : handshakes)
        .channelFactory(sockets)
        .build();
  }

  private static NettyChannelBuilder builder(Address address, @Nullable Credentials tls) {
    var credentials = tls == null ? InsecureChannelCredentials.create() : tls.channelCredentials();
    return NettyChannelBuilder.forTarget("dns:///" + escaped(address), credentials)
        .directExecutor()
        .maxInboundMessageSize(MAX_MESSAGE_BYTES)
        .proxyDetector(target -> null)
        .disableRetry()
        .disableServiceConfigLookUp();
  }

  /** Makes one unary call. The future completes on a network thread. */
  public static <Q, A> CompletableFuture<A> call(
      io.grpc.Channel channel, MethodDescriptor<Q, A> method, Deadline deadline, Q request) {
    var result = new CompletableFuture<A>();
    ClientCalls.asyncUnaryCall(
        channel.newCall(method, CallOptions.DEFAULT.withDeadline(deadline)),
        request,
        new StreamObserver<A>() {
          @Override
          public void onNext(A value) {
            result.complete(value);
          }

          @Override
          public void onError(Throwable error) {
            result.completeExceptionally(error);
          }

          @Override
          public void onCompleted() {
            if (!result.isDone()) {
              onError(new IllegalStateException("The call ended with no response."));
            }
          }
        });
    return result;
  }

  /** Starts one network thread, which does not keep the JVM alive. Shut it down when done. */
  @SuppressWarnings("deprecation") // Their successors need the Netty 4.2 of gRPC 1.83.
  public static EventLoop newEventLoop(String threadName) {
    var threads = new DefaultThreadFactory(threadName, true);
    // Typed as the interface, since a call of next() on the class would not link with both Netty
    // 4.1 and 4.2.
    EventLoopGroup group =
        Epoll.isAvailable()
            ? new EpollEventLoopGroup(1, threads)
            : new NioEventLoopGroup(1, threads);
    return group.next();
  }

  private static String escaped(Address address) {
    return address.toString().replace("%", "%25").replace("[", "%5B").replace("]", "%5D");
  }
}
