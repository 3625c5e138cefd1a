package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.CertificateSubject;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelDuplexHandler;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelPromise;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Error;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Settings;
import io.grpc.netty.shaded.io.netty.util.ReferenceCountUtil;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One accepted connection: its socket, and its accounts. It belongs to the protocol thread. */
public final class InboundConnection extends ChannelDuplexHandler implements UnsentBytes.Reader {
  /** The gRPC calls that may be open at once, not counting watches. Clients hold further ones. */
  public static final int MAX_CALLS = 100;

  private static final int MAX_UNSENT_ANSWERS = 1 << 20;
  private static final int SIGN_OF_READING = 32 << 10;

  /** Why a socket is not being read. */
  enum Pause {
    FOR_MEMORY,
    FOR_TIME
  }

  final UnsentBytes.Account answers;
  public final UnsentBytes.Account changes;

  /** The calls with a message that is still arriving, oldest first, and the bytes of those. */
  final Set<IncomingCall> incomingCalls = new LinkedHashSet<>();

  long partialBytes;
  long arrivedAt;

  private final Channel channel;
  private final ProtocolThread thread;
  private final Set<Pause> pauses = EnumSet.noneOf(Pause.class);
  private final Shortcuts shortcuts;
  private @Nullable Shortcut shortcut;
  private @Nullable Caller caller;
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
      Shortcuts shortcuts) {
    this.shortcuts = shortcuts;
    this.channel = channel;
    this.thread = thread;
    this.answers = answers.open(this, MAX_UNSENT_ANSWERS);
    this.changes = changes.open(this, limit / 2);
    usedAt = thread.now();
  }

  /** A connection has one certificate at most. */
  Caller caller(Supplier<@Nullable CertificateSubject> certificate) {
    if (caller == null) {
      caller =
          new Caller(
              certificate.get(),
              String.valueOf(channel.remoteAddress()).replaceFirst("^.*/", ""),
              answers);
    }
    return caller;
  }

  boolean hasCaller() {
    return caller != null;
  }

  Caller caller() {
    return requireNonNull(caller);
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

  boolean isForwarding() {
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
    return http2 != null
        && ((Http2ConnectionHandler) http2.handler()).connection().numActiveStreams() > 0;
  }

  /** Closes it to make room. The GOAWAY says that a call which crosses it has not happened. */
  void dismiss() {
    dismissed = true;
    ChannelHandlerContext http2 = hasCaller() ? http2() : null;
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
    int before = allowedCalls();
    watchStreams += change;
    announceLimit(before);
  }

  /** For a client that has no other way to send many calls at once. */
  public void allowCalls(int calls) {
    if (calls > plainCalls) {
      int before = allowedCalls();
      plainCalls = calls;
      announceLimit(before);
    }
  }

  /** The HTTP/2 stream of the call that this thread is starting. */
  public RawStream startingStream() {
    ChannelHandlerContext context = requireNonNull(http2());
    // The read that ends a TLS handshake can bring a call, before there is a shortcut.
    int id =
        shortcut != null
            ? shortcut.starting()
            : ((Http2ConnectionHandler) context.handler())
                .connection()
                .remote()
                .lastStreamCreated();
    return new RawStream(context, id, thread);
  }

  private @Nullable ChannelHandlerContext http2() {
    return channel.pipeline().context(Http2ConnectionHandler.class);
  }

  private void announceLimit(int before) {
    ChannelHandlerContext http2 = http2();
    if (allowedCalls() != before && http2 != null && isOpen()) {
      var settings = new Http2Settings().maxConcurrentStreams(allowedCalls());
      ((Http2ConnectionHandler) http2.handler())
          .encoder()
          .writeSettings(http2, settings, http2.newPromise());
      http2.flush();
    }
  }

  private int allowedCalls() {
    return plainCalls + watchStreams / 16 * 16;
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
      takeOverFrames();
      context.fireChannelRead(bytes);
    }
  }

  /** gRPC adds its HTTP/2 handler late, and with TLS only after the handshake. */
  private void takeOverFrames() {
    ChannelHandlerContext http2 = shortcut == null ? http2() : null;
    if (http2 != null) {
      FrameCopier.install((Http2ConnectionHandler) http2.handler());
      shortcut = new Shortcut(http2, shortcuts, this);
    }
  }

  void sweep() {
    if (shortcut != null) {
      shortcut.passOnAll();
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
