package dev.arkdb.daemon.server.connections;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.ServerCredentials;
import io.grpc.netty.shaded.io.grpc.netty.GrpcHttp2ConnectionHandler;
import io.grpc.netty.shaded.io.grpc.netty.InternalNettyServerCredentials;
import io.grpc.netty.shaded.io.grpc.netty.InternalProtocolNegotiator;
import io.grpc.netty.shaded.io.grpc.netty.InternalWriteBufferingAndExceptionHandlerUtils;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandler;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelPipeline;
import io.grpc.netty.shaded.io.netty.handler.codec.ByteToMessageDecoder;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpServerCodec;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.util.AsciiString;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lets one port take HTTP/1 beside HTTP/2. A connection's first bytes, after any TLS, tell which.
 */
public final class ProtocolChoice implements InternalProtocolNegotiator.ProtocolNegotiator {
  private static final String START_OF_HTTP2 = "PRI";

  private final @Nullable SslContext tls;

  private ProtocolChoice(@Nullable SslContext tls) {
    this.tls = tls;
  }

  public static ServerCredentials credentials(@Nullable SslContext tls) {
    return InternalNettyServerCredentials.create(new ProtocolChoice(tls));
  }

  @Override
  public AsciiString scheme() {
    return AsciiString.of(tls == null ? "http" : "https");
  }

  @Override
  public ChannelHandler newHandler(GrpcHttp2ConnectionHandler grpc) {
    return new ByteToMessageDecoder() {
      @Override
      public void handlerAdded(ChannelHandlerContext context) {
        if (tls != null) {
          context.pipeline().addBefore(context.name(), null, tls.newHandler(context.alloc()));
        }
      }

      @Override
      protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> unused) {
        if (bytes.readableBytes() >= START_OF_HTTP2.length()) {
          choose(
              context,
              bytes.toString(bytes.readerIndex(), START_OF_HTTP2.length(), US_ASCII),
              grpc);
          context.pipeline().remove(this);
        }
      }
    };
  }

  /** gRPC answers what is neither at once, so a client that tries TLS in vain learns why. */
  private static void choose(
      ChannelHandlerContext context, String start, GrpcHttp2ConnectionHandler grpc) {
    ChannelPipeline pipeline = context.pipeline();
    InboundConnection connection = pipeline.get(InboundConnection.class);
    if (!start.equals(START_OF_HTTP2) && start.chars().allMatch(Character::isUpperCase)) {
      InternalWriteBufferingAndExceptionHandlerUtils.writeBufferingAndRemove(context.channel());
      pipeline.addLast(new HttpServerCodec(), connection.speakHttp1());
    } else {
      pipeline.addAfter(context.name(), null, grpc);
      grpc.handleProtocolNegotiationCompleted(
          Attributes.newBuilder()
              .set(Grpc.TRANSPORT_ATTR_LOCAL_ADDR, context.channel().localAddress())
              .set(Grpc.TRANSPORT_ATTR_REMOTE_ADDR, context.channel().remoteAddress())
              .build(),
          null);
      connection.speakHttp2(pipeline.context(grpc));
    }
  }

  @Override
  public void close() {}
}
