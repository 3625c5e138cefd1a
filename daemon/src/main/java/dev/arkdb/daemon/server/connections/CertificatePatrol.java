package dev.arkdb.daemon.server.connections;

import static dev.arkdb.client.transport.MovingStream.CHECK_NANOS;
import static dev.arkdb.client.transport.MovingStream.GRACE_NANOS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.client.Tls;
import dev.arkdb.client.tls.Identity;
import dev.arkdb.client.tls.SessionCheck;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandler;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInboundHandlerAdapter;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslHandler;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends the accepted connections whose certificates have expired or lost their authority. Each is
 * first sent a GOAWAY, so that a client with a renewed one moves without failing a call. It reads
 * files and verifies chains, and so has a thread of its own.
 */
public final class CertificatePatrol implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CertificatePatrol.class);

  private final Tls tls;
  private final Set<Patrolled> connections = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("ark-patrol", true));

  public CertificatePatrol(Tls tls) {
    this.tls = tls;
    var unused = thread.scheduleWithFixedDelay(this::round, CHECK_NANOS, CHECK_NANOS, NANOSECONDS);
  }

  /** For the listening channel's pipeline, where each message is an accepted connection. */
  public ChannelHandler handler() {
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void channelRead(ChannelHandlerContext context, Object accepted) {
        var connection = new Patrolled((Channel) accepted);
        connections.add(connection);
        connection.channel.closeFuture().addListener(closed -> connections.remove(connection));
        context.fireChannelRead(accepted);
      }
    };
  }

  private void round() {
    try {
      Identity latest = tls.identity();
      int ended = 0;
      for (Patrolled connection : connections) {
        if (!connection.leaving && connection.hasEnded(latest)) {
          dismiss(connection);
          ended++;
        }
      }
      if (ended > 0) {
        LOG.info("Closing {} connections whose certificates have expired or lost their CA", ended);
      }
    } catch (RuntimeException e) {
      // The executor would silently run no further round.
      LOG.warn("The certificates of the connections could not be checked.", e);
    }
  }

  private void dismiss(Patrolled connection) {
    connection.leaving = true;
    Channel channel = connection.channel;
    ChannelHandlerContext socket = channel.pipeline().firstContext();
    // gRPC turns this into a GOAWAY, and would wait for the open calls without end.
    channel.close();
    if (socket != null) {
      var unused = thread.schedule(() -> socket.close(), GRACE_NANOS, NANOSECONDS);
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private static final class Patrolled {
    final Channel channel;
    boolean leaving;
    private @Nullable SessionCheck check;

    Patrolled(Channel channel) {
      this.channel = channel;
    }

    boolean hasEnded(Identity latest) {
      if (check == null) {
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (tls == null || !tls.handshakeFuture().isSuccess()) {
          return false;
        }
        check = new SessionCheck(tls.engine().getSession(), true);
      }
      return check.test(latest);
    }
  }
}
