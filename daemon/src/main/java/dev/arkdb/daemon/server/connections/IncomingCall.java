package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.wire.PeerGrpc;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** Follows one gRPC call from its headers on, and counts the bytes of its unfinished message. */
public final class IncomingCall extends ServerStreamTracer {
  /** The memory of an open stream. Once its request is whole, it is charged with the call. */
  public static final int STREAM_BYTES = 3 << 10;

  /** The objects that hold a frame, however short it is. */
  private static final int LEAST_FRAME_BYTES = 256;

  private static final Context.Key<IncomingCall> CURRENT = Context.key("ark-arrival");

  private final Acceptor acceptor;
  private final boolean counted;
  private @Nullable InboundConnection connection;
  private @Nullable Runnable refusal;
  private long partial;
  private boolean closed;

  private IncomingCall(Acceptor acceptor, boolean counted) {
    this.acceptor = acceptor;
    this.counted = counted;
  }

  public static ServerStreamTracer.Factory tracers(Acceptor acceptor) {
    return new ServerStreamTracer.Factory() {
      @Override
      public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
        return new IncomingCall(acceptor, !method.startsWith(PeerGrpc.SERVICE_NAME));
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
    connection = acceptor.connectionOf(call.getAttributes());
    inboundWireSize(STREAM_BYTES);
  }

  @Override
  public void inboundWireSize(long bytes) {
    if (connection != null && counted && !closed && bytes > 0) {
      long charge = Math.max(bytes, LEAST_FRAME_BYTES);
      partial += charge;
      connection.incomingCalls.add(this);
      acceptor.partials().count(connection, charge);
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
    if (connection != null && partial > 0) {
      connection.incomingCalls.remove(this);
      acceptor.partials().count(connection, -partial);
      partial = 0;
    }
  }
}
