package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.client.tls.Subjects;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.Deadline;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelDuplexHandler;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelPromise;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Error;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Settings;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslHandler;
import io.grpc.netty.shaded.io.netty.util.ReferenceCountUtil;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One accepted connection: its socket, and its accounts. It belongs to the protocol thread. */
public final class InboundConnection extends ChannelDuplexHandler implements UnsentBytes.Reader {
  /** The gRPC calls that may be open at once, not counting watches. Clients hold further ones. */
  public static final int MAX_CALLS = 100;

  private static final int MAX_UNSENT_ANSWERS = 1 << 20;
  private static final int SIGN_OF_READING = 32 << 10;
  private static final int SIGN_OF_SENDING = 16 << 10;

  /** Why a socket is not being read. */
  enum Pause {
    FOR_MEMORY,
    FOR_TIME,
    FOR_REQUEST
  }

  final UnsentBytes.Account answers;
  public final UnsentBytes.Account changes;

  /** Of the messages that are still arriving on its streams. */
  long partialBytes;

  long arrivedAt;

  /** Its part of what the {@link WaitingRoom} holds. */
  long waitingBytes;

  final WaitingCalls waitingCalls = new WaitingCalls();

  private final Channel channel;
  private final ProtocolThread thread;
  private final Set<Pause> pauses = EnumSet.noneOf(Pause.class);
  private final Acceptor acceptor;
  private @Nullable Http1Requests http1Requests;
  private @Nullable Http2Requests http2Requests;
  private @Nullable Caller caller;
  private boolean called;
  private int announcedCalls = MAX_CALLS;
  private int announcedWindow = WaitingRoom.FREE_BYTES;
  private long received;
  private long receivedAt;
  private boolean fromMember;
  private boolean forwards;
  private boolean deserted;
  private long invitedBytes;
  private int watches;
  private int watchStreams;
  private int plainCalls = MAX_CALLS;
  private long written;
  private long readAt;
  private long usedAt;
  private boolean lasting;
  private boolean dismissed;

  /** The thread of the TLS handshakes clears it. */
  private volatile boolean silent = true;

  InboundConnection(
      Channel channel,
      ProtocolThread thread,
      UnsentBytes answers,
      UnsentBytes changes,
      long limit,
      Acceptor acceptor) {
    this.acceptor = acceptor;
    this.channel = channel;
    this.thread = thread;
    this.answers = answers.open(this, MAX_UNSENT_ANSWERS);
    this.changes = changes.open(this, limit / 2);
    usedAt = thread.now();
  }

  Http1Requests speakHttp1() {
    http1Requests = new Http1Requests(this, acceptor.httpDoor());
    return http1Requests;
  }

  void speakHttp2(ChannelHandlerContext http2) {
    FrameCopier.install((Http2ConnectionHandler) http2.handler());
    http2Requests = new Http2Requests(http2, acceptor, this);
  }

  /** A connection has one certificate at most. */
  public Caller caller() {
    if (caller == null) {
      SslHandler tls = channel.pipeline().get(SslHandler.class);
      caller =
          new Caller(
              tls == null ? null : Subjects.of(tls.engine().getSession()),
              String.valueOf(channel.remoteAddress()).replaceFirst("^.*/", ""),
              answers);
    }
    return caller;
  }

  /** Says that a request has been read far enough to be judged. */
  public void markAsCalled() {
    called = true;
  }

  boolean hasCalled() {
    return called;
  }

  /** Says that it carries the protocol's messages, which never wait. */
  public void markAsMember() {
    fromMember = true;
    EnumSet.allOf(Pause.class).forEach(this::resume);
  }

  boolean isMember() {
    return fromMember;
  }

  /** Says that it carries the calls of many clients, which another member has admitted already. */
  public void markAsForwarding() {
    forwards = true;
  }

  public boolean isForwarding() {
    return forwards;
  }

  /** Says that it carries a stream, which may stay open for good. */
  void markAsLasting() {
    lasting = true;
  }

  boolean isLasting() {
    return lasting;
  }

  /** A call begins. If it is the only one, any earlier stream has ended. */
  void noteCall(boolean alone) {
    usedAt = thread.now();
    lasting &= !alone;
  }

  /** When its last call began, or else when it was accepted. */
  long usedAt() {
    return usedAt;
  }

  /** Whether it has yet to send a byte. */
  boolean isSilent() {
    return silent;
  }

  boolean hasCalls() {
    ChannelHandlerContext http2 = http2();
    return http2 == null
        ? http1Requests != null && http1Requests.isBusy()
        : ((Http2ConnectionHandler) http2.handler()).connection().numActiveStreams() > 0;
  }

  /** Closes it to make room. The GOAWAY says that a call which crosses it has not happened. */
  void dismiss() {
    dismissed = true;
    ChannelHandlerContext http2 = called ? http2() : null;
    if (http2 != null) {
      var handler = (Http2ConnectionHandler) http2.handler();
      handler.goAway(
          http2,
          handler.connection().remote().lastStreamCreated(),
          Http2Error.NO_ERROR.code(),
          Unpooled.EMPTY_BUFFER,
          http2.newPromise());
      http2.flush();
    }
    hangUp();
  }

  boolean isDismissed() {
    return dismissed;
  }

  /** Counts the writes that are on their way because there is room for them. */
  public void expect(long change) {
    invitedBytes += change;
  }

  /** Whether what it sends has had its fair turn already, here or at another member. */
  boolean bringsAdmittedCalls() {
    return forwards || invitedBytes > 0;
  }

  boolean isExpected() {
    return partialBytes <= (forwards ? Channels.MAX_MESSAGE_BYTES : invitedBytes);
  }

  boolean isOpen() {
    return channel.isOpen();
  }

  void pause(Pause reason) {
    if (!fromMember && pauses.add(reason)) {
      channel.config().setAutoRead(false);
    }
  }

  void resume(Pause reason) {
    if (pauses.remove(reason) && pauses.isEmpty()) {
      arrivedAt = thread.now();
      channel.config().setAutoRead(true);
    }
  }

  boolean isPaused() {
    return !pauses.isEmpty();
  }

  /** Whether a ping that the client has sent may be stuck behind other bytes. */
  public boolean isBackedUp() {
    return isPaused() || partialBytes > 0;
  }

  public int watches() {
    return watches;
  }

  public void countWatch(int change) {
    watches += change;
  }

  /** A watch with a call of its own stays open for good, so the limit on calls moves to suit. */
  public void countWatchStream(int change) {
    watchStreams += change;
    announceLimits();
  }

  /** For a client that has no other way to send many calls at once. */
  public void allowCalls(int calls) {
    if (calls > plainCalls) {
      plainCalls = calls;
      announceLimits();
    }
  }

  /** The HTTP/2 stream of the call that this thread is starting. */
  RawStream startingStream() {
    return new RawStream(requireNonNull(http2()), requireNonNull(http2Requests).starting(), thread);
  }

  @Nullable Deadline startingDeadline() {
    return requireNonNull(http2Requests).startingDeadline();
  }

  private @Nullable ChannelHandlerContext http2() {
    return channel.pipeline().context(Http2ConnectionHandler.class);
  }

  /**
   * While some of its calls wait, a client may send no more of a new one than tells its size. If
   * the room for that is short too, further calls stay in the client, where they cost the member
   * nothing.
   */
  void announceLimits() {
    boolean waits = !waitingCalls.isEmpty();
    int calls =
        (waits && acceptor.room().isCrowded() ? MAX_CALLS : plainCalls) + watchStreams / 16 * 16;
    int window = waits ? Http2Requests.PREFIX_BYTES : WaitingRoom.FREE_BYTES;
    ChannelHandlerContext http2 =
        calls != announcedCalls || window != announcedWindow ? http2() : null;
    if (http2 != null && isOpen()) {
      announcedCalls = calls;
      announcedWindow = window;
      var settings = new Http2Settings().maxConcurrentStreams(calls).initialWindowSize(window);
      ((Http2ConnectionHandler) http2.handler())
          .encoder()
          .writeSettings(http2, settings, http2.newPromise());
      thread.loop().execute(channel::flush);
    }
  }

  /** Says that its socket may hold more than was read, so that any delay is this member's. */
  void noteSending() {
    received = 0;
    receivedAt = thread.now();
  }

  /** When it last sent a fair number of bytes, or more than was read. */
  long receivedAt() {
    return receivedAt;
  }

  @Override
  public long readAt() {
    return readAt;
  }

  @Override
  public void hangUp() {
    // Closing through the pipeline would wait for the unsent answers to leave.
    thread.execute(
        () -> {
          ChannelHandlerContext first = channel.pipeline().firstContext();
          if (first != null && isOpen()) {
            first.close();
          }
        });
  }

  /** Says that the client has closed its end. Its calls would be cancelled, so none is read. */
  void discardRest() {
    deserted = true;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object bytes) {
    silent = false;
    if (deserted) {
      ReferenceCountUtil.release(bytes);
      context.close();
    } else {
      received += bytes instanceof ByteBuf read ? read.readableBytes() : 0;
      if (received >= SIGN_OF_SENDING) {
        noteSending();
      }
      context.fireChannelRead(bytes);
    }
  }

  /** Netty's HTTP/2 handler asks for more after every read, even when auto-read is off. */
  @Override
  public void read(ChannelHandlerContext context) {
    if (pauses.isEmpty()) {
      context.read();
    }
  }

  /** HTTP/2 writes only as fast as the client takes the bytes. */
  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    written += message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
    if (written >= SIGN_OF_READING) {
      written = 0;
      readAt = thread.now();
    }
    context.write(message, promise);
  }
}
