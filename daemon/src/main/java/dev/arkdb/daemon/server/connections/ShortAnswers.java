package dev.arkdb.daemon.server.connections;

import static dev.arkdb.daemon.server.connections.Http2Requests.PREFIX_BYTES;
import static java.util.Objects.requireNonNull;

import com.google.common.net.PercentEscaper;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2CodecUtil;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Error;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Exception;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2FrameTypes;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2RemoteFlowController;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Stream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Ends a connection's {@link ShortCall}s. The small successes of a turn leave as one buffer of
 * finished frames. Their headers use no dynamic table, so they can pass by Netty's encoder, which
 * takes whatever has failed, is large, or must wait for the client's window.
 */
final class ShortAnswers {
  private static final int FRAME_HEADER = Http2CodecUtil.FRAME_HEADER_LENGTH;
  private static final int BUFFER_BYTES = 64 << 10;
  private static final int END_STREAM = 1;
  private static final int END_HEADERS = 4;

  /** In HPACK: status 200 by its index, then the name with index 31 and a value of 16 bytes. */
  private static final byte[] HEADERS =
      "\u0088\u000f\u0010\u0010application/grpc".getBytes(StandardCharsets.ISO_8859_1);

  /** In HPACK: a name of 11 bytes, and a value of one. */
  private static final byte[] TRAILERS =
      "\u0000\u000bgrpc-status\u00010".getBytes(StandardCharsets.ISO_8859_1);

  private static final PercentEscaper MESSAGES =
      new PercentEscaper(" !\"#$&'()*+,-./:;<=>?@[\\]^_`{|}~", false);

  private final ChannelHandlerContext context;
  private final Http2ConnectionHandler http2;
  private final Shortcuts shortcuts;
  private final List<ShortCall<?, ?>> buffered = new ArrayList<>();
  private @Nullable ByteBuf buffer;
  private boolean due;

  ShortAnswers(ChannelHandlerContext context, Shortcuts shortcuts) {
    this.context = context;
    this.shortcuts = shortcuts;
    http2 = (Http2ConnectionHandler) context.handler();
  }

  static Http2Headers responseHeaders() {
    return new DefaultHttp2Headers().status("200").set("content-type", "application/grpc");
  }

  void add(
      ShortCall<?, ?> call,
      Http2Stream stream,
      byte @Nullable [] response,
      Status status,
      Metadata trailers) {
    flushSoon();
    // After a GOAWAY, Netty closes the connection with its last stream, before the buffer leaves.
    if (response != null
        && status.isOk()
        && !http2.connection().goAwaySent()
        && takesWindow(stream, PREFIX_BYTES + response.length)) {
      buffered.add(call);
      append(stream.id(), response);
      http2.closeStreamLocal(stream, context.newSucceededFuture());
    } else {
      encode(stream, response, status, trailers)
          .addListener(done -> shortcuts.later(call::finished));
    }
  }

  /** Ends a call that has no handler yet. */
  void refuse(Http2Stream stream, Failure failure) {
    StatusRuntimeException error = Failures.toException(failure);
    encode(stream, null, error.getStatus(), requireNonNull(error.getTrailers()));
    // Otherwise the client would keep the stream, and wait for ever to send the rest.
    if (stream.state().remoteSideOpen()) {
      http2.resetStream(context, stream.id(), Http2Error.NO_ERROR.code(), context.newPromise());
    }
    flushSoon();
  }

  void flushSoon() {
    if (!due) {
      due = true;
      shortcuts.markDue(this);
    }
  }

  private boolean takesWindow(Http2Stream stream, int bytes) {
    Http2RemoteFlowController flow = http2.encoder().flowController();
    Http2Stream whole = http2.connection().connectionStream();
    // A client that has shrunk its table expects the next headers to say so, which only Netty can.
    long table = http2.encoder().configuration().headersConfiguration().maxHeaderTableSize();
    if (table < Http2CodecUtil.DEFAULT_HEADER_TABLE_SIZE
        || bytes > Http2CodecUtil.DEFAULT_MAX_FRAME_SIZE
        || bytes > Math.min(flow.windowSize(stream), flow.windowSize(whole))
        || !context.channel().isWritable()) {
      return false;
    }
    try {
      flow.incrementWindowSize(whole, -bytes);
      return true;
    } catch (Http2Exception e) {
      throw new IllegalStateException("Only a window that grows can overflow.", e);
    }
  }

  private void append(int id, byte[] response) {
    int size = 3 * FRAME_HEADER + HEADERS.length + PREFIX_BYTES + response.length + TRAILERS.length;
    ByteBuf out = buffer == null ? context.alloc().buffer(size) : buffer;
    buffer = out;
    frame(out, HEADERS.length, Http2FrameTypes.HEADERS, END_HEADERS, id).writeBytes(HEADERS);
    frame(out, PREFIX_BYTES + response.length, Http2FrameTypes.DATA, 0, id)
        .writeByte(0)
        .writeInt(response.length)
        .writeBytes(response);
    frame(out, TRAILERS.length, Http2FrameTypes.HEADERS, END_HEADERS | END_STREAM, id)
        .writeBytes(TRAILERS);
    if (out.readableBytes() >= BUFFER_BYTES) {
      writeBuffer();
    }
  }

  private static ByteBuf frame(ByteBuf out, int length, byte type, int flags, int id) {
    return out.writeMedium(length).writeByte(type).writeByte(flags).writeInt(id);
  }

  private ChannelFuture encode(
      Http2Stream stream, byte @Nullable [] response, Status status, Metadata trailers) {
    Http2ConnectionEncoder encoder = http2.encoder();
    if (response != null) {
      encoder.writeHeaders(context, stream.id(), responseHeaders(), 0, false, context.newPromise());
      ByteBuf message =
          Unpooled.wrappedBuffer(RawStream.prefix(response.length).toByteArray(), response);
      encoder.writeData(context, stream.id(), message, 0, false, context.newPromise());
    }
    Http2Headers last = stream.isHeadersSent() ? new DefaultHttp2Headers() : responseHeaders();
    last.setInt("grpc-status", status.getCode().value());
    if (status.getDescription() != null) {
      last.set("grpc-message", MESSAGES.escape(status.getDescription()));
    }
    Failure failure = trailers.get(Failures.TRAILER);
    if (failure != null) {
      last.set(
          Failures.TRAILER.name(),
          Base64.getEncoder().withoutPadding().encodeToString(failure.toByteArray()));
    }
    return encoder.writeHeaders(context, stream.id(), last, 0, true, context.newPromise());
  }

  private void writeBuffer() {
    if (buffer != null) {
      List<ShortCall<?, ?>> calls = List.copyOf(buffered);
      context
          .write(buffer)
          .addListener(done -> shortcuts.later(() -> calls.forEach(ShortCall::finished)));
      buffered.clear();
      buffer = null;
    }
  }

  void flush() {
    due = false;
    writeBuffer();
    context.channel().flush();
  }
}
