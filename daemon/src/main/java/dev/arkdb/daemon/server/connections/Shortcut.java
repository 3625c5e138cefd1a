package dev.arkdb.daemon.server.connections;

import io.grpc.Context;
import io.grpc.ServerMethodDefinition;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2CodecUtil;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Connection;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionAdapter;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Exception;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2FrameListenerDecorator;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Stream;
import io.grpc.netty.shaded.io.netty.util.AsciiString;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Takes a connection's small unary calls straight from their HTTP/2 frames to their handlers. Going
 * through gRPC's streams would cost a primary more than the write itself, and a new member would
 * have all that code to compile. It gives 28% more writes with TLS (docs/internals/performance.md).
 * Any other call, and one that turns out large, is passed on to gRPC.
 */
final class Shortcut extends Http2FrameListenerDecorator {
  /** The calls whose request is still awaited. Beyond so many, gRPC takes them, and counts them. */
  private static final int MAX_AWAITED = 128;

  private static final int PREFIX_BYTES = 5;
  private static final AsciiString POST = AsciiString.cached("POST");
  private static final AsciiString CONTENT_TYPE = AsciiString.cached("content-type");
  private static final AsciiString GRPC = AsciiString.cached("application/grpc");
  private static final AsciiString TIMEOUT = AsciiString.cached("grpc-timeout");

  private static final AsciiString TOKEN = AsciiString.cached(IncomingCall.TOKEN.name());
  private static final AsciiString AUTHORIZATION =
      AsciiString.cached(IncomingCall.AUTHORIZATION.name());

  private record Awaited(ServerMethodDefinition<?, ?> method, Http2Headers headers) {}

  private final ChannelHandlerContext context;
  private final Http2Connection streams;
  private final Shortcuts shortcuts;
  private final InboundConnection connection;
  private final ShortAnswers answers;
  private final Http2Connection.PropertyKey callKey;
  private final Map<Integer, Awaited> awaited = new LinkedHashMap<>();
  private final IncomingCall incoming;
  private @Nullable Context callContext;
  private int starting;

  Shortcut(ChannelHandlerContext context, Shortcuts shortcuts, InboundConnection connection) {
    super(((Http2ConnectionHandler) context.handler()).decoder().frameListener());
    this.context = context;
    this.shortcuts = shortcuts;
    this.connection = connection;
    var http2 = (Http2ConnectionHandler) context.handler();
    streams = http2.connection();
    callKey = streams.newKey();
    answers = new ShortAnswers(context, shortcuts);
    incoming = IncomingCall.ofShortcut(connection);
    streams.addListener(
        new Http2ConnectionAdapter() {
          @Override
          public void onStreamClosed(Http2Stream stream) {
            awaited.remove(stream.id());
            ShortCall<?, ?> call = stream.removeProperty(callKey);
            if (call != null) {
              call.streamClosed();
            }
          }
        });
    http2.decoder().frameListener(this);
  }

  /** The id of the stream whose call is being started, here or in gRPC. */
  int starting() {
    return starting;
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext from,
      int id,
      Http2Headers headers,
      int dependency,
      short weight,
      boolean exclusive,
      int padding,
      boolean last)
      throws Http2Exception {
    connection.noteCall(streams.numActiveStreams() == 1);
    // A connection's certificate is known from its first call, which is therefore gRPC's.
    boolean fits =
        !last
            && connection.hasCaller()
            && awaited.size() < MAX_AWAITED
            && POST.contentEquals(headers.method())
            && GRPC.contentEquals(headers.get(CONTENT_TYPE));
    ServerMethodDefinition<?, ?> method = fits ? shortcuts.find(headers.path()) : null;
    if (passOn(id) || method == null) {
      starting = id;
      super.onHeadersRead(from, id, headers, dependency, weight, exclusive, padding, last);
    } else {
      awaited.put(id, new Awaited(method, headers));
    }
  }

  @Override
  public int onDataRead(ChannelHandlerContext from, int id, ByteBuf data, int padding, boolean last)
      throws Http2Exception {
    int size = data.readableBytes();
    int at = data.readerIndex();
    boolean whole =
        last
            && size >= PREFIX_BYTES
            && data.getByte(at) == 0
            && data.getInt(at + 1) == size - PREFIX_BYTES;
    Awaited call = whole && !awaited.isEmpty() ? awaited.remove(id) : null;
    if (call == null) {
      passOn(id);
      return super.onDataRead(from, id, data, padding, last);
    }
    var request = new byte[size - PREFIX_BYTES];
    data.getBytes(at + PREFIX_BYTES, request);
    start(call.method(), call.headers(), streams.stream(id), request);
    return size + padding;
  }

  /** Gives gRPC the headers of a call that was awaited. Returns whether it was. */
  private boolean passOn(int id) throws Http2Exception {
    Awaited call = awaited.isEmpty() ? null : awaited.remove(id);
    if (call != null) {
      starting = id;
      super.onHeadersRead(
          context, id, call.headers(), 0, Http2CodecUtil.DEFAULT_PRIORITY_WEIGHT, false, 0, false);
    }
    return call != null;
  }

  /** Headers with no request must not hold memory that nobody counts. */
  void passOnAll() {
    try {
      for (int id : List.copyOf(awaited.keySet())) {
        passOn(id);
      }
    } catch (Http2Exception e) {
      connection.hangUp();
    }
  }

  private <Q, A> void start(
      ServerMethodDefinition<Q, A> method,
      Http2Headers headers,
      Http2Stream stream,
      byte[] request) {
    if (callContext == null) {
      callContext =
          CallerInterceptor.with(incoming.filterContext(Context.ROOT), connection.caller());
    }
    var call = new ShortCall<>(method.getMethodDescriptor(), stream, answers);
    stream.setProperty(callKey, call);
    starting = stream.id();
    incoming.allow(nanos(headers.get(TIMEOUT)));
    incoming.show(headers.get(TOKEN), headers.get(AUTHORIZATION));
    Context before = callContext.attach();
    try {
      call.run(method.getServerCallHandler(), shortcuts.metadata(headers), request);
    } finally {
      callContext.detach(before);
    }
  }

  /** A timeout is up to eight digits and a unit. Anything else counts as none, which is -1. */
  static long nanos(@Nullable CharSequence timeout) {
    int digits = timeout == null ? 0 : timeout.length() - 1;
    if (timeout == null || digits < 1 || digits > 8) {
      return -1;
    }
    long number = 0;
    for (int at = 0; at < digits; at++) {
      int digit = timeout.charAt(at) - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      number = 10 * number + digit;
    }
    return switch (timeout.charAt(digits)) {
      case 'n' -> number;
      case 'u' -> TimeUnit.MICROSECONDS.toNanos(number);
      case 'm' -> TimeUnit.MILLISECONDS.toNanos(number);
      case 'S' -> TimeUnit.SECONDS.toNanos(number);
      case 'M' -> TimeUnit.MINUTES.toNanos(number);
      case 'H' -> TimeUnit.HOURS.toNanos(number);
      default -> -1;
    };
  }
}
