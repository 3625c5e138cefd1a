package dev.arkdb.daemon.server;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.wire.PeerGrpc;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** Follows one gRPC call from its headers on, and counts the bytes of its unfinished message. */
final class Arrival extends ServerStreamTracer {
  /** The memory of an open stream. Once its request is whole, it is charged with the call. */
  static final int STREAM_BYTES = 3 << 10;

  /** The objects that hold a frame, however short it is. */
  private static final int LEAST_FRAME_BYTES = 256;

  private static final Context.Key<Arrival> CURRENT = Context.key("ark-arrival");

  private final Intake intake;
  private final boolean counted;
  private @Nullable Inlet inlet;
  private @Nullable Runnable refusal;
  private long partial;
  private boolean closed;

  private Arrival(Intake intake, boolean counted) {
    this.intake = intake;
    this.counted = counted;
  }

  static ServerStreamTracer.Factory tracers(Intake intake) {
    return new ServerStreamTracer.Factory() {
      @Override
      public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
        return new Arrival(intake, !method.startsWith(PeerGrpc.SERVICE_NAME));
      }
    };
  }

  /** That of the call which this thread is starting or reading. */
  static Arrival current() {
    return requireNonNull(CURRENT.get());
  }

  Inlet inlet() {
    return requireNonNull(inlet);
  }

  /** Says how to end the call as not having happened, while its one request is still arriving. */
  void refuseWith(Runnable action) {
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

  boolean isClosed() {
    return closed;
  }

  @Override
  public Context filterContext(Context context) {
    return context.withValue(CURRENT, this);
  }

  @Override
  public void serverCallStarted(ServerCallInfo<?, ?> call) {
    inlet = intake.inletOf(call.getAttributes());
    inboundWireSize(STREAM_BYTES);
  }

  @Override
  public void inboundWireSize(long bytes) {
    if (inlet != null && counted && !closed && bytes > 0) {
      long charge = Math.max(bytes, LEAST_FRAME_BYTES);
      partial += charge;
      inlet.arrivals.add(this);
      intake.partials().count(inlet, charge);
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
    if (inlet != null && partial > 0) {
      inlet.arrivals.remove(this);
      intake.partials().count(inlet, -partial);
      partial = 0;
    }
  }
}
