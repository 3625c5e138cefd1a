package dev.arkdb.daemon.server.connections;

import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Error;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Exception;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Stream;
import io.grpc.netty.shaded.io.netty.util.AsciiString;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** An exchange on a stream of HTTP/2, which curl chooses whenever there is TLS. */
final class Http2Exchange implements HttpExchange, Http2Requests.Reader {
  private final ChannelHandlerContext context;
  private final Http2ConnectionHandler http2;
  private final Http2Stream stream;
  private final Http2Headers headers;
  private final InboundConnection connection;
  private final Door door;
  private @Nullable Listener listener;
  private int window;
  private boolean discarding;

  Http2Exchange(
      ChannelHandlerContext context,
      Http2Stream stream,
      Http2Headers headers,
      InboundConnection connection,
      Door door) {
    this.context = context;
    this.stream = stream;
    this.headers = headers;
    this.connection = connection;
    this.door = door;
    http2 = (Http2ConnectionHandler) context.handler();
  }

  @Override
  public void read(ByteBuf data, boolean last) {
    listener = listener == null ? door.open(this) : listener;
    listener.body(data, last);
    if (discarding) {
      allow(window);
    }
  }

  @Override
  public void closed() {
    if (listener != null) {
      listener.closed();
    }
  }

  @Override
  public InboundConnection connection() {
    return connection;
  }

  @Override
  public String method() {
    return Objects.toString(headers.method(), "");
  }

  @Override
  public String target() {
    return Objects.toString(headers.path(), "");
  }

  @Override
  public @Nullable String header(String name) {
    CharSequence value =
        name.equals("host") ? headers.authority() : headers.get(AsciiString.of(name));
    return value == null ? null : value.toString();
  }

  /** Netty opens a window again only when half is used, so it must hold the bytes twice. */
  @Override
  public void allow(int bytes) {
    if (bytes > window) {
      window = bytes;
      Http2Requests.widen(http2.connection(), stream, 2 * (bytes + WaitingRoom.FREE_BYTES));
    }
    // Netty counts the frame that is being read only afterwards.
    context.executor().execute(this::giveWindowBack);
  }

  private void giveWindowBack() {
    var flow = http2.connection().local().flowController();
    try {
      if (stream.state().remoteSideOpen()) {
        flow.consumeBytes(stream, flow.unconsumedBytes(stream));
        context.channel().flush();
      }
    } catch (Http2Exception e) {
      connection.hangUp();
    }
  }

  @Override
  public void respond(int status, Map<String, String> fields) {
    Http2Headers head = new DefaultHttp2Headers().status(Integer.toString(status));
    fields.forEach(head::set);
    http2.encoder().writeHeaders(context, stream.id(), head, 0, false, context.newPromise());
  }

  @Override
  public ChannelFuture send(byte[] bytes, boolean last) {
    ByteBuf data = method().equals("HEAD") ? Unpooled.EMPTY_BUFFER : Unpooled.wrappedBuffer(bytes);
    ChannelFuture sent =
        http2.encoder().writeData(context, stream.id(), data, 0, last, context.newPromise());
    if (last) {
      sent.addListener(done -> context.executor().execute(this::discardRest));
    }
    context.executor().execute(context.channel()::flush);
    return sent;
  }

  private void discardRest() {
    if (stream.state().remoteSideOpen()) {
      discarding = true;
      allow(1 << 20);
      context
          .executor()
          .schedule(() -> reset(Http2Error.NO_ERROR), LINGER_SECONDS, TimeUnit.SECONDS);
    }
  }

  @Override
  public void breakOff() {
    context.executor().execute(() -> reset(Http2Error.INTERNAL_ERROR));
  }

  private void reset(Http2Error error) {
    if (stream.state() != Http2Stream.State.CLOSED) {
      http2.resetStream(context, stream.id(), error.code(), context.newPromise());
      context.channel().flush();
    }
  }
}
