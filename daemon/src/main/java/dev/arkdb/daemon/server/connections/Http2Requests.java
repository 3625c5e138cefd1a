package dev.arkdb.daemon.server.connections;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Channels;
import io.grpc.Deadline;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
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
import org.jspecify.annotations.Nullable;

/**
 * Reads the frames of an HTTP/2 connection before gRPC does. A call with one request goes through
 * the {@link WaitingRoom}, and is handed on when that is whole. What is not gRPC goes to the door
 * for HTTP.
 */
final class Http2Requests extends Http2FrameListenerDecorator {
  /** A compression flag and a length come before each message. */
  static final int PREFIX_BYTES = 5;

  /** What a client can have on its way before it hears that calls must wait. */
  private static final int CONNECTION_WINDOW = 512 << 10;

  private static final int STREAM_WINDOW = 64 << 10;

  private static final AsciiString POST = AsciiString.cached("POST");
  private static final AsciiString CONTENT_TYPE = AsciiString.cached("content-type");
  private static final AsciiString GRPC = AsciiString.cached("application/grpc");
  private static final AsciiString TIMEOUT = AsciiString.cached("grpc-timeout");
  private static final AsciiString OWN_SERVICES = AsciiString.cached("/arkdb.");

  /** Takes the frames of a stream that gRPC does not know. */
  interface Reader {
    void read(ByteBuf data, boolean last) throws Http2Exception;

    void closed();
  }

  private final ChannelHandlerContext context;
  private final Http2Connection streams;
  private final Http2Connection.PropertyKey readerKey;
  private final InboundConnection connection;
  private final Acceptor acceptor;
  private final ShortAnswers answers;
  private final Shortcut shortcut;
  private int starting;
  private @Nullable Deadline startingDeadline;

  Http2Requests(ChannelHandlerContext context, Acceptor acceptor, InboundConnection connection) {
    super(((Http2ConnectionHandler) context.handler()).decoder().frameListener());
    this.context = context;
    this.acceptor = acceptor;
    this.connection = connection;
    var http2 = (Http2ConnectionHandler) context.handler();
    streams = http2.connection();
    readerKey = streams.newKey();
    answers = new ShortAnswers(context, acceptor.shortcuts());
    shortcut = new Shortcut(acceptor.shortcuts(), connection, answers);
    streams.addListener(
        new Http2ConnectionAdapter() {
          @Override
          public void onStreamClosed(Http2Stream stream) {
            Reader reader = stream.removeProperty(readerKey);
            if (reader != null) {
              reader.closed();
            }
          }
        });
    http2.decoder().frameListener(this);
    widenTo(streams.connectionStream(), CONNECTION_WINDOW);
  }

  /** The id of the stream whose call is being started, here or in gRPC. */
  int starting() {
    return starting;
  }

  @Nullable Deadline startingDeadline() {
    return startingDeadline;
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
    Http2Stream stream = streams.stream(id);
    Reader begun = stream.getProperty(readerKey);
    if (begun != null) {
      begun.read(Unpooled.EMPTY_BUFFER, last);
      return;
    }
    connection.noteCall(streams.numActiveStreams() == 1);
    CharSequence type = headers.get(CONTENT_TYPE);
    Deadline deadline = IncomingCall.deadline(headers.get(TIMEOUT));
    if (type == null || !AsciiString.of(type).startsWith(GRPC)) {
      var exchange = new Http2Exchange(context, stream, headers, connection, acceptor.httpDoor());
      stream.setProperty(readerKey, exchange);
      exchange.read(Unpooled.EMPTY_BUFFER, last);
    } else if (!last
        && POST.contentEquals(headers.method())
        && acceptor.shortcuts().hasOneRequest(headers.path())) {
      var arrival = new Arrival(stream, headers, deadline);
      stream.setProperty(readerKey, arrival);
      arrival.place.holds(0);
    } else {
      // Ark's own streams carry the calls of a whole client, or a member's log.
      boolean wide = isOwn(headers);
      widenTo(stream, wide ? Channels.MAX_MESSAGE_BYTES : STREAM_WINDOW);
      widenTo(streams.connectionStream(), wide ? Channels.MAX_MESSAGE_BYTES : 0);
      starting = id;
      startingDeadline = deadline;
      super.onHeadersRead(from, id, headers, dependency, weight, exclusive, padding, last);
    }
  }

  private static boolean isOwn(Http2Headers headers) {
    return headers.path() != null && AsciiString.of(headers.path()).startsWith(OWN_SERVICES);
  }

  private void widenTo(Http2Stream stream, int bytes) {
    int window = streams.local().flowController().initialWindowSize(stream);
    if (bytes > window) {
      widen(streams, stream, bytes - window);
    }
  }

  /** Netty tells the client only of a window that has at least doubled. */
  static void widen(Http2Connection streams, Http2Stream stream, int bytes) {
    var flow = streams.local().flowController();
    try {
      flow.incrementWindowSize(stream, Math.max(bytes, flow.initialWindowSize(stream)));
    } catch (Http2Exception e) {
      throw new IllegalStateException("No window gets large enough to overflow.", e);
    }
  }

  @Override
  public int onDataRead(ChannelHandlerContext from, int id, ByteBuf data, int padding, boolean last)
      throws Http2Exception {
    Reader reader = streams.stream(id).getProperty(readerKey);
    if (reader == null) {
      return super.onDataRead(from, id, data, padding, last);
    }
    reader.read(data, last);
    return padding;
  }

  /** A call whose one request is on its way. */
  private final class Arrival implements Reader, WaitingRoom.Guest {
    final WaitingRoom.Place place = acceptor.room().new Place(connection, this);
    private final Http2Stream stream;
    private final Http2Headers headers;
    private final @Nullable Deadline deadline;
    private @Nullable ByteBuf bytes;
    private @Nullable ShortCall<?, ?> call;
    private boolean whole;
    private boolean over;

    Arrival(Http2Stream stream, Http2Headers headers, @Nullable Deadline deadline) {
      this.stream = stream;
      this.headers = headers;
      this.deadline = deadline;
    }

    @Override
    public void read(ByteBuf data, boolean last) throws Http2Exception {
      if (over) {
        return;
      } else if (bytes == null && last && place.fits(data.readableBytes())) {
        start(data);
        return;
      }
      ByteBuf all = bytes == null ? Unpooled.buffer(data.readableBytes()) : bytes;
      bytes = all.writeBytes(data, data.readerIndex(), data.readableBytes());
      whole = last;
      long size = size(all);
      // gRPC refuses what is malformed or too large, in words that its clients know.
      boolean wrong =
          size > Channels.MAX_MESSAGE_BYTES || (size >= 0 && all.readableBytes() > size);
      if (wrong || (whole && (place.hasRoom() || size < 0))) {
        start(all);
      } else if (size >= 0
          && !place.hasAsked()
          && place.ask((int) size, IncomingCall.millisToWait(deadline, isOwn(headers)))) {
        enter();
      } else if (!over) {
        place.holds(all.capacity());
      }
    }

    /** With its prefix, or -1 while that is not known. */
    private static long size(ByteBuf message) {
      return message.readableBytes() < PREFIX_BYTES
          ? -1
          : PREFIX_BYTES + message.getUnsignedInt(message.readerIndex() + 1);
    }

    @Override
    public void enter() {
      ByteBuf all = bytes;
      if (all == null) {
        return;
      }
      if (whole) {
        try {
          start(all);
        } catch (Http2Exception e) {
          connection.hangUp();
        }
      } else if (size(all) > all.readableBytes()) {
        all.capacity((int) size(all));
        // The window that a stream begins with may shrink meanwhile.
        widen(streams, stream, all.capacity() + STREAM_WINDOW);
        answers.flushSoon();
      }
    }

    private void start(ByteBuf message) throws Http2Exception {
      boolean ended = whole || bytes == null;
      over = true;
      bytes = null;
      place.leave();
      starting = stream.id();
      startingDeadline = deadline;
      int size = message.readableBytes();
      boolean plain = ended && size(message) == size && message.getByte(message.readerIndex()) == 0;
      call = plain ? shortcut.callFor(stream, headers) : null;
      if (call != null) {
        var request = new byte[size - PREFIX_BYTES];
        message.getBytes(message.readerIndex() + PREFIX_BYTES, request);
        shortcut.run(call, headers, deadline, request);
      } else {
        stream.removeProperty(readerKey);
        short weight = Http2CodecUtil.DEFAULT_PRIORITY_WEIGHT;
        listener.onHeadersRead(context, stream.id(), headers, 0, weight, false, 0, false);
        listener.onDataRead(context, stream.id(), message, 0, ended);
      }
    }

    @Override
    public void turnAway(Failure failure) {
      over = true;
      bytes = null;
      acceptor.shortcuts().countRefusal(headers.path(), failure);
      answers.refuse(stream, failure);
    }

    @Override
    public void closed() {
      over = true;
      bytes = null;
      place.leave();
      if (call != null) {
        call.streamClosed();
      }
    }
  }
}
