package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.server.admission.Request;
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

  /** By this, etcd's clients ask to be refused at once by a member that knows of no primary. */
  public static final Metadata.Key<String> HAS_LEADER =
      Metadata.Key.of("hasleader", Metadata.ASCII_STRING_MARSHALLER);

  private static final String BEARER = "Bearer ";
  private static final Context.Key<IncomingCall> CURRENT = Context.key("ark-arrival");

  /** Null if its bytes are not counted. */
  private final @Nullable PartialMessages partials;

  private final Function<Attributes, @Nullable InboundConnection> connections;

  private @Nullable Deadline deadline;
  private @Nullable PieceWriter pieces;
  private @Nullable InboundConnection connection;
  private ByteString token = ByteString.EMPTY;
  private long partial;
  private boolean closed;

  private IncomingCall(
      @Nullable PartialMessages partials,
      Function<Attributes, @Nullable InboundConnection> connections) {
    this.partials = partials;
    this.connections = connections;
  }

  /**
   * For calls that gRPC does not read.
   *
   * @param pieces null for the stream of HTTP/2 that is being started
   */
  public static IncomingCall outsideGrpc(
      InboundConnection connection, @Nullable PieceWriter pieces) {
    var call = new IncomingCall(null, attributes -> connection);
    call.connection = connection;
    call.pieces = pieces;
    return call;
  }

  /** Takes what its headers say. */
  public void show(
      @Nullable CharSequence tokenHeader,
      @Nullable CharSequence authorization,
      @Nullable Deadline end) {
    deadline = end;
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

  /** How long the call may take, or 0 if its client has set no deadline. */
  public int millisLeft() {
    return deadline == null ? 0 : (int) Math.min(millisToWait(deadline, true), Integer.MAX_VALUE);
  }

  /**
   * How long a call may wait. A native one gives up a little before its caller does, who is then
   * told that nothing changed. etcd's clients expect their own deadline to end the wait.
   */
  public static long millisToWait(@Nullable Deadline deadline, boolean isNative) {
    if (deadline == null) {
      return isNative ? Request.DEFAULT_TIMEOUT_MILLIS : Request.MAX_TIMEOUT_MILLIS;
    }
    long left = deadline.timeRemaining(TimeUnit.MILLISECONDS);
    return Math.max(1, isNative ? left - Math.min(200, left / 5) : left + 1_000);
  }

  /** A timeout is up to eight digits and a unit. Anything else counts as none. */
  public static @Nullable Deadline deadline(@Nullable CharSequence timeout) {
    int digits = timeout == null ? 0 : timeout.length() - 1;
    if (timeout == null || digits < 1 || digits > 8) {
      return null;
    }
    long number = 0;
    for (int at = 0; at < digits; at++) {
      int digit = timeout.charAt(at) - '0';
      if (digit < 0 || digit > 9) {
        return null;
      }
      number = 10 * number + digit;
    }
    return switch (timeout.charAt(digits)) {
      case 'n' -> Deadline.after(number, TimeUnit.NANOSECONDS);
      case 'u' -> Deadline.after(number, TimeUnit.MICROSECONDS);
      case 'm' -> Deadline.after(number, TimeUnit.MILLISECONDS);
      case 'S' -> Deadline.after(number, TimeUnit.SECONDS);
      case 'M' -> Deadline.after(number, TimeUnit.MINUTES);
      case 'H' -> Deadline.after(number, TimeUnit.HOURS);
      default -> null;
    };
  }

  /** Call it while the call is being started. */
  public PieceWriter pieces() {
    return pieces != null ? pieces : connection().startingStream();
  }

  public static ServerStreamTracer.Factory tracers(Acceptor acceptor) {
    return new ServerStreamTracer.Factory() {
      @Override
      public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
        var call =
            new IncomingCall(
                method.startsWith(PeerGrpc.SERVICE_NAME) ? null : acceptor.partials(),
                acceptor::connectionOf);
        call.show(headers.get(TOKEN), headers.get(AUTHORIZATION), null);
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

  @Override
  public Context filterContext(Context context) {
    return context.withValue(CURRENT, this);
  }

  @Override
  public void serverCallStarted(ServerCallInfo<?, ?> call) {
    connection = connections.apply(call.getAttributes());
    deadline = connection == null ? null : connection.startingDeadline();
    inboundWireSize(STREAM_BYTES);
  }

  @Override
  public void inboundWireSize(long bytes) {
    if (connection != null && partials != null && !closed && bytes > 0) {
      long charge = Math.max(bytes, LEAST_FRAME_BYTES);
      partial += charge;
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
    if (connection != null && partials != null && partial > 0) {
      partials.count(connection, -partial);
      partial = 0;
    }
  }
}
