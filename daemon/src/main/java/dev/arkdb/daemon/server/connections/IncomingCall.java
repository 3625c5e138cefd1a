package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.wire.PeerGrpc;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Follows one gRPC call from its headers on, and counts the bytes of its unfinished message. */
public final class IncomingCall extends ServerStreamTracer {
  /** The memory of an open stream. Once its request is whole, it is charged with the call. */
  public static final int STREAM_BYTES = 3 << 10;

  /** The objects that hold a frame, however short it is. */
  private static final int LEAST_FRAME_BYTES = 256;

  /** etcd's clients use either name. */
  static final Metadata.Key<String> TOKEN =
      Metadata.Key.of("token", Metadata.ASCII_STRING_MARSHALLER);

  static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

  private static final String BEARER = "Bearer ";
  private static final Context.Key<IncomingCall> CURRENT = Context.key("ark-arrival");

  /** Null if its bytes are not counted. */
  private final @Nullable PartialMessages partials;

  private final Function<Attributes, @Nullable InboundConnection> connections;

  /** The time that a call on the shortcut may take, or -1. */
  private long allowedNanos = -1;

  private @Nullable InboundConnection connection;
  private ByteString token = ByteString.EMPTY;
  private @Nullable Runnable refusal;
  private long partial;
  private boolean closed;

  private IncomingCall(
      @Nullable PartialMessages partials,
      Function<Attributes, @Nullable InboundConnection> connections) {
    this.partials = partials;
    this.connections = connections;
  }

  /** One stands for each call on a connection's shortcut in turn, since those arrive whole. */
  static IncomingCall ofShortcut(InboundConnection connection) {
    var call = new IncomingCall(null, attributes -> connection);
    call.connection = connection;
    return call;
  }

  void allow(long nanos) {
    allowedNanos = nanos;
  }

  void show(@Nullable CharSequence tokenHeader, @Nullable CharSequence authorization) {
    String shown = Objects.toString(tokenHeader != null ? tokenHeader : authorization, "");
    token =
        shown.isEmpty()
            ? ByteString.EMPTY
            : ByteString.copyFromUtf8(
                shown.substring(shown.startsWith(BEARER) ? BEARER.length() : 0));
  }

  /** That in its metadata, or an empty one. */
  public ByteString token() {
    return token;
  }

  /** The time that the client has left to wait, or -1 if it has set no deadline. */
  public long millisLeft() {
    Deadline deadline = Context.current().getDeadline();
    if (deadline != null) {
      return Math.max(0, deadline.timeRemaining(TimeUnit.MILLISECONDS));
    }
    return allowedNanos < 0 ? -1 : TimeUnit.NANOSECONDS.toMillis(allowedNanos);
  }

  public static ServerStreamTracer.Factory tracers(Acceptor acceptor) {
    return new ServerStreamTracer.Factory() {
      @Override
      public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
        var call =
            new IncomingCall(
                method.startsWith(PeerGrpc.SERVICE_NAME) ? null : acceptor.partials(),
                acceptor::connectionOf);
        call.show(headers.get(TOKEN), headers.get(AUTHORIZATION));
        return call;
      }
    };
  }

  /** That of the call which this thread is starting or reading. */
  public static IncomingCall current() {
    return requireNonNull(CURRENT.get());
  }

  public InboundConnection connection() {
    return requireNonNull(connection);
  }

  /** Says how to end the call as not having happened, while its one request is still arriving. */
  public void refuseWith(Runnable action) {
    refusal = action;
  }

  boolean canBeRefused() {
    return refusal != null;
  }

  void refuse() {
    Runnable action = requireNonNull(refusal);
    streamClosed(Status.RESOURCE_EXHAUSTED);
    action.run();
  }

  public boolean isClosed() {
    return closed;
  }

  @Override
  public Context filterContext(Context context) {
    return context.withValue(CURRENT, this);
  }

  @Override
  public void serverCallStarted(ServerCallInfo<?, ?> call) {
    connection = connections.apply(call.getAttributes());
    inboundWireSize(STREAM_BYTES);
  }

  @Override
  public void inboundWireSize(long bytes) {
    if (connection != null && partials != null && !closed && bytes > 0) {
      long charge = Math.max(bytes, LEAST_FRAME_BYTES);
      partial += charge;
      connection.incomingCalls.add(this);
      partials.count(connection, charge);
    }
  }

  @Override
  public void inboundMessageRead(int number, long wireBytes, long uncompressedBytes) {
    finish();
  }

  @Override
  public void streamClosed(Status status) {
    closed = true;
    finish();
  }

  private void finish() {
    refusal = null;
    if (connection != null && partials != null && partial > 0) {
      connection.incomingCalls.remove(this);
      partials.count(connection, -partial);
      partial = 0;
    }
  }
}
