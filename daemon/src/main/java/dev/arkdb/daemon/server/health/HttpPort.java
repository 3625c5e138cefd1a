package dev.arkdb.daemon.server.health;

import static io.grpc.netty.shaded.io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.grpc.netty.shaded.io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.grpc.netty.shaded.io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.grpc.netty.shaded.io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.storage.disk.Descriptors;
import io.grpc.netty.shaded.io.netty.bootstrap.ServerBootstrap;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import io.grpc.netty.shaded.io.netty.channel.ChannelFutureListener;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInitializer;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import io.grpc.netty.shaded.io.netty.channel.SimpleChannelInboundHandler;
import io.grpc.netty.shaded.io.netty.channel.epoll.Epoll;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.socket.nio.NioServerSocketChannel;
import io.grpc.netty.shaded.io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpRequest;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpResponseStatus;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpServerCodec;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpVersion;
import io.grpc.netty.shaded.io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Serves metrics and probes on threads of its own, so that it answers whatever the member is doing.
 * A connection carries one request. When there are too many, the oldest gives way: were the newest
 * refused, idle ones would fail the probes, and have the member killed.
 */
public final class HttpPort implements AutoCloseable {
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final int LIFE_SECONDS = 15;

  private final EventLoop loop = Channels.newEventLoop("ark-http");

  private final Set<Channel> connections = new LinkedHashSet<>();
  private final MemberHealth health;

  public HttpPort(InetSocketAddress address, MemberHealth health) throws IOException {
    this.health = health;
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(
                Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    accept(channel);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new IOException(bound.cause());
    }
  }

  private void accept(Channel channel) {
    if (connections.size() >= Descriptors.OF_THIS_PROCESS.httpConnections()) {
      // One that has asked is no longer read, and goes only if all have asked.
      connections.stream()
          .filter(each -> each.config().isAutoRead())
          .findFirst()
          .orElse(connections.iterator().next())
          .close();
    }
    connections.add(channel);
    Future<?> end = loop.schedule(() -> channel.close(), LIFE_SECONDS, SECONDS);
    channel
        .closeFuture()
        .addListener(
            closed -> {
              connections.remove(channel);
              end.cancel(false);
            });
    channel
        .pipeline()
        .addLast(
            new HttpServerCodec(),
            new SimpleChannelInboundHandler<HttpRequest>(HttpRequest.class) {
              @Override
              protected void channelRead0(ChannelHandlerContext context, HttpRequest request) {
                if (channel.config().isAutoRead()) {
                  channel.config().setAutoRead(false);
                  // A caller such as nc closes its end, and still wants the answer.
                  channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
                  handle(channel, request);
                }
              }

              @Override
              public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
                channel.close();
              }
            });
  }

  private void handle(Channel channel, HttpRequest request) {
    if (request.decoderResult().isFailure()) {
      send(channel, BAD_REQUEST, TEXT, "This port speaks plain HTTP.\n");
      return;
    }
    switch (Objects.toString(URI.create(request.uri()).getPath())) {
      case "/livez" -> probe(channel, health.whyNotLive());
      case "/readyz" -> probe(channel, health.whyNotReady());
      case "/metrics" -> scrape(channel);
      default -> send(channel, NOT_FOUND, TEXT, "This port serves /livez, /readyz and /metrics.\n");
    }
  }

  private void scrape(Channel channel) {
    health
        .scrape()
        .thenAccept(text -> send(channel, OK, MemberHealth.METRICS_TYPE, text))
        .whenComplete(
            (sent, error) -> {
              if (error != null) {
                channel.close();
              }
            });
  }

  private static void probe(Channel channel, @Nullable String objection) {
    send(
        channel,
        objection == null ? OK : SERVICE_UNAVAILABLE,
        TEXT,
        (objection == null ? "ok" : objection) + "\n");
  }

  /** The codec leaves out the body of an answer to HEAD. */
  private static void send(Channel channel, HttpResponseStatus status, String type, String text) {
    byte[] body = text.getBytes(UTF_8);
    var response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(body));
    response
        .headers()
        .set("Content-Type", type)
        .setInt("Content-Length", body.length)
        .set("Connection", "close");
    channel.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly(2_000);
  }
}
