package dev.arkdb.daemon.server.connections;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.ChannelDuplexHandler;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelPromise;
import io.grpc.netty.shaded.io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.grpc.netty.shaded.io.netty.handler.codec.http.DefaultHttpContent;
import io.grpc.netty.shaded.io.netty.handler.codec.http.DefaultHttpResponse;
import io.grpc.netty.shaded.io.netty.handler.codec.http.DefaultLastHttpContent;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpContent;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpObject;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpRequest;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpResponseStatus;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpUtil;
import io.grpc.netty.shaded.io.netty.handler.codec.http.HttpVersion;
import io.grpc.netty.shaded.io.netty.handler.codec.http.LastHttpContent;
import io.grpc.netty.shaded.io.netty.util.ReferenceCountUtil;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Serves the requests of an HTTP/1 connection, one after another. */
final class Http1Requests extends ChannelDuplexHandler {
  private static final int MOST_PIPELINED_PARTS = 256;

  private final InboundConnection connection;
  private final HttpExchange.Door door;
  private final ArrayDeque<HttpObject> unread = new ArrayDeque<>();
  private @Nullable Turn current;

  Http1Requests(InboundConnection connection, HttpExchange.Door door) {
    this.connection = connection;
    this.door = door;
  }

  boolean isBusy() {
    return current != null;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object part) {
    unread.add((HttpObject) part);
    if (unread.size() > MOST_PIPELINED_PARTS) {
      context.close();
    }
    goOn(context);
  }

  private void goOn(ChannelHandlerContext context) {
    while (!unread.isEmpty() && (current == null || !current.whole)) {
      HttpObject part = unread.remove();
      if (part instanceof HttpRequest request) {
        connection.noteCall(true);
        current = new Turn(context, request);
        current.open();
      }
      if (part instanceof HttpContent content && current != null) {
        current.read(content);
      }
      ReferenceCountUtil.release(part);
    }
    if (unread.isEmpty() && (current == null || current.whole || current.allowed >= 0)) {
      connection.resume(InboundConnection.Pause.FOR_REQUEST);
    } else {
      connection.pause(InboundConnection.Pause.FOR_REQUEST);
    }
  }

  /** gRPC never hears that this connection is not its own, and orders it closed after a while. */
  @Override
  public void write(ChannelHandlerContext context, Object order, ChannelPromise promise) {
    promise.setSuccess();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    unread.forEach(ReferenceCountUtil::release);
    unread.clear();
    if (current != null) {
      current.listener.closed();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    context.close();
  }

  private final class Turn implements HttpExchange {
    private final ChannelHandlerContext context;
    private final HttpRequest request;
    private Listener listener = Listener.DEAF;
    private long allowed = WaitingRoom.FREE_BYTES;
    private boolean whole;
    private boolean awaitsLeave;
    private boolean keepsAlive;
    private boolean answered;

    Turn(ChannelHandlerContext context, HttpRequest request) {
      this.context = context;
      this.request = request;
      awaitsLeave = HttpUtil.is100ContinueExpected(request);
      keepsAlive = HttpUtil.isKeepAlive(request) && request.decoderResult().isSuccess();
    }

    void open() {
      if (request.decoderResult().isSuccess()) {
        listener = door.open(this);
      } else {
        whole = true;
        respond(HttpResponseStatus.BAD_REQUEST.code(), Map.of());
        send(
            "The request is not valid HTTP, or its headers are too large.\n".getBytes(UTF_8), true);
      }
    }

    void read(HttpContent content) {
      if (content.decoderResult().isFailure()) {
        // What has come so far must not pass for the whole body.
        context.close();
      } else if (!whole) {
        whole = content instanceof LastHttpContent;
        allowed -= content.content().readableBytes();
        listener.body(content.content(), whole);
        if (whole && answered) {
          end();
        }
      }
    }

    @Override
    public InboundConnection connection() {
      return connection;
    }

    @Override
    public String method() {
      return request.method().name();
    }

    @Override
    public String target() {
      return request.uri();
    }

    @Override
    public @Nullable String header(String name) {
      return request.headers().get(name);
    }

    @Override
    public void allow(int bytes) {
      allowed = Math.max(allowed, bytes);
      connection.resume(InboundConnection.Pause.FOR_REQUEST);
      if (awaitsLeave) {
        awaitsLeave = false;
        context.writeAndFlush(
            new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
      }
    }

    @Override
    public void respond(int status, Map<String, String> fields) {
      var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(status));
      fields.forEach(head.headers()::set);
      boolean sized = HttpUtil.isContentLengthSet(head);
      boolean knowsChunks = request.protocolVersion().equals(HttpVersion.HTTP_1_1);
      // A client that was never given leave to send its body may or may not send it.
      keepsAlive &= (sized || knowsChunks) && (whole || !awaitsLeave);
      awaitsLeave = false;
      if (!sized && knowsChunks) {
        HttpUtil.setTransferEncodingChunked(head, true);
      }
      if (!keepsAlive || !knowsChunks) {
        head.headers().set("connection", keepsAlive ? "keep-alive" : "close");
      }
      context.write(head);
    }

    @Override
    public ChannelFuture send(byte[] bytes, boolean last) {
      var data = Unpooled.wrappedBuffer(bytes);
      ChannelFuture sent =
          context.writeAndFlush(
              last ? new DefaultLastHttpContent(data) : new DefaultHttpContent(data));
      if (last) {
        sent.addListener(done -> context.executor().execute(this::answered));
      }
      return sent;
    }

    private void answered() {
      answered = true;
      listener.closed();
      listener = Listener.DEAF;
      if (whole) {
        end();
        goOn(context);
      } else {
        allow(Integer.MAX_VALUE);
        context.executor().schedule(this::closeUnlessWhole, LINGER_SECONDS, TimeUnit.SECONDS);
      }
    }

    private void closeUnlessWhole() {
      if (!whole) {
        context.close();
      }
    }

    private void end() {
      if (keepsAlive) {
        current = null;
      } else {
        context.close();
      }
    }

    @Override
    public void breakOff() {
      connection.hangUp();
    }
  }
}
