package dev.arkdb.daemon.server;

import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.server.connections.CertificatePatrol;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.ProtocolChoice;
import dev.arkdb.daemon.server.connections.WaitingRoom;
import dev.arkdb.daemon.server.doors.etcd.UnsupportedMethods;
import dev.arkdb.daemon.server.health.HttpPort;
import dev.arkdb.daemon.server.health.MemberHealth;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.rehearsal.Rehearsal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.Store;
import dev.arkdb.daemon.storage.StoreSizes;
import dev.arkdb.daemon.storage.disk.Descriptors;
import dev.arkdb.daemon.storage.disk.StorageException;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelFactory;
import io.grpc.netty.shaded.io.netty.channel.ServerChannel;
import io.grpc.netty.shaded.io.netty.channel.epoll.Epoll;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running member, from opening its directory to closing it. */
public final class Server implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Server.class);

  private final ServerOptions options;
  private final ProtocolThread thread = new ProtocolThread();
  private final Metrics metrics = new Metrics(Build.RELEASE.name());
  private final MemberHealth health;
  private @Nullable HttpPort http;
  private @Nullable CertificatePatrol patrol;
  private @Nullable Store store;
  private volatile @Nullable RunningMember member;
  private io.grpc.@Nullable Server grpc;
  private boolean closed;

  private Server(ServerOptions options) {
    this.options = options;
    health = new MemberHealth(metrics, options.electionTimeout());
  }

  /**
   * Returns once the member listens.
   *
   * @throws IOException if a port cannot be opened; the message says which and why
   * @throws StorageException if the directory cannot
   */
  public static Server start(ServerOptions options) throws IOException {
    int files = Descriptors.OF_THIS_PROCESS.limit();
    if (files < Descriptors.LEAST) {
      throw new IOException(
          "This process may have %d files open, but a member needs %d. Raise that with ulimit -n."
              .formatted(files, Descriptors.LEAST));
    }
    var server = new Server(options);
    try {
      Rehearsal.start(Build.RELEASE);
      server.open();
      return server;
    } catch (IOException | RuntimeException e) {
      server.close();
      throw e;
    }
  }

  /** Completes with what stopped the member, if anything does. It must then be closed. */
  public CompletableFuture<Throwable> fault() {
    return thread.fault();
  }

  private void open() throws IOException {
    Address httpAddress = options.http();
    if (httpAddress != null) {
      try {
        http = new HttpPort(resolve(httpAddress), health);
      } catch (IOException e) {
        throw cannotListen(httpAddress, e);
      }
    }
    store = Store.open(options.directory(), StoreSizes.of(options.oplogBytes()), listener());
    Rehearsal.readFrom(store);
    var opened = new RunningMember(thread, options, store, metrics, health);
    member = opened;
    health.opened(store);
    String id = ConfigurationCodec.idText(store.storageId());
    Gtid last = store.log().last();
    thread.execute(opened::attach);
    try {
      grpc = builder(opened).build().start();
    } catch (IOException e) {
      throw cannotListen(options.listen(), e);
    }
    thread.execute(opened::start);
    LOG.info("Listening on {} with storage id {}, at {}", options.listen(), id, last);
  }

  private Store.Listener listener() {
    return new Store.Listener() {
      @Override
      public void saved(long change, long syncNanos) {
        metrics.synced(syncNanos);
        RunningMember running = member;
        if (running != null) {
          thread.execute(() -> running.saved(change));
        }
      }

      @Override
      public void opening(String news) {
        health.opening(news);
      }

      @Override
      public void resume(Runnable event) {
        thread.execute(event);
      }

      @Override
      public void failed(StorageException fault) {
        thread.fault().complete(fault);
      }
    };
  }

  private NettyServerBuilder builder(RunningMember served) throws IOException {
    Tls tls = options.tls();
    patrol = tls == null ? null : new CertificatePatrol(tls);
    ChannelFactory<ServerChannel> listener =
        () -> {
          ServerChannel channel =
              Epoll.isAvailable() ? new EpollServerSocketChannel() : new NioServerSocketChannel();
          if (patrol != null) {
            channel.pipeline().addFirst(patrol.handler());
          }
          channel.pipeline().addFirst(served.acceptor().handler());
          return channel;
        };
    var builder =
        NettyServerBuilder.forAddress(
                resolve(options.listen()),
                ProtocolChoice.credentials(tls == null ? null : tls.serverContext()))
            .bossEventLoopGroup(thread.loop())
            .workerEventLoopGroup(tls == null ? thread.loop() : thread.handshakes())
            .channelFactory(listener)
            .directExecutor()
            .intercept(served.callerInterceptor())
            .fallbackHandlerRegistry(new UnsupportedMethods())
            .addStreamTracerFactory(IncomingCall.tracers(served.acceptor()))
            .maxInboundMessageSize(Channels.MAX_MESSAGE_BYTES)
            .maxConcurrentCallsPerConnection(InboundConnection.MAX_CALLS)
            .flowControlWindow(WaitingRoom.FREE_BYTES)
            .keepAliveTime(60, TimeUnit.SECONDS)
            .keepAliveTimeout(60, TimeUnit.SECONDS)
            // Go's gRPC pings whenever answers arrive, and gRPC does not see those of the shortcut.
            .permitKeepAliveTime(0, TimeUnit.SECONDS)
            .permitKeepAliveWithoutCalls(true);
    served.services().forEach(builder::addService);
    return builder;
  }

  private static InetSocketAddress resolve(Address address) throws IOException {
    return new InetSocketAddress(InetAddress.getAllByName(address.host())[0], address.port());
  }

  private static IOException cannotListen(Address address, IOException error) {
    Throwable cause = error.getCause() == null ? error : error.getCause();
    String reason = String.valueOf(cause.getMessage());
    return new IOException(
        reason.contains("in use")
            ? "Another program already listens on " + address + ". Stop it, or choose another port."
            : "Cannot listen on " + address + " (" + reason + "). Give an address of this machine.",
        error);
  }

  /**
   * Hands over if this member is primary, lets calls in flight finish, and closes the directory.
   */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    RunningMember running = member;
    if (running != null && grpc != null && !fault().isDone()) {
      var retired = new CompletableFuture<Boolean>();
      thread.execute(() -> running.retire(retired));
      await(retired, options.electionTimeout().multipliedBy(3));
    }
    var stopped = new CompletableFuture<Boolean>();
    thread.loop().execute(() -> stop(running, stopped));
    // A hung disk must not keep the process alive. All that was confirmed is durable already.
    await(stopped, Duration.ofSeconds(20));
    if (http != null) {
      http.close();
    }
    if (patrol != null) {
      patrol.close();
    }
    health.close();
    thread.shutDown();
  }

  private void stop(@Nullable RunningMember running, CompletableFuture<Boolean> stopped) {
    thread.halt();
    if (running != null) {
      running.close();
    }
    if (grpc != null) {
      grpc.shutdownNow();
    }
    // Closing the store can take a while, and the sockets should be closed by then.
    thread
        .loop()
        .schedule(
            () -> {
              try {
                if (store != null) {
                  store.close();
                }
              } finally {
                stopped.complete(true);
              }
            },
            20,
            TimeUnit.MILLISECONDS);
  }

  private static void await(CompletableFuture<Boolean> step, Duration patience) {
    // Not completeOnTimeout, which would start a thread in the middle of a handover.
    try {
      step.get(patience.toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException | TimeoutException e) {
      LOG.warn("Gave up waiting after {} ms, and goes on stopping.", patience.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
