package dev.arkdb.client.transport;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ConnectivityState;
import io.grpc.Context;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * A stream to one member that outlasts a renewal of certificates. When those of its connection have
 * ended, or the member asks it to go, it opens a second connection, moves there, and lets the first
 * finish. Any other break ends it. It belongs to one event loop.
 */
public final class MovingStream<Q, A> {
  /** How often each end looks at the certificates of its connections. */
  public static final long CHECK_NANOS = SECONDS.toNanos(2);

  /** How long a connection may stay once they have ended. */
  public static final long GRACE_NANOS = SECONDS.toNanos(10);

  private static final long RETRY_NANOS = MILLISECONDS.toNanos(500);
  private static final Executor CHECKS =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("ark-certificates", true));

  /** It is called on the loop, unless that has been shut down. */
  public interface Listener<A> {
    void received(A message);

    /** The stream has broken. Close it. */
    void broke(Throwable error);

    /** The old connection has delivered all that it was sent. */
    default void moved() {}
  }

  private final Supplier<ManagedChannel> channels;
  private final @Nullable Credentials tls;
  private final MethodDescriptor<Q, A> method;
  private final CallOptions options;
  private final Q hello;
  private final EventLoop loop;
  private final Listener<A> listener;
  private Leg current;
  private @Nullable Leg next;
  private @Nullable Leg previous;
  private long triedAt;
  private boolean closed;

  /**
   * @param channels gives a fresh one each time, which resumes no TLS session
   * @param hello a message that the member answers
   */
  public MovingStream(
      Supplier<ManagedChannel> channels,
      @Nullable Credentials tls,
      MethodDescriptor<Q, A> method,
      CallOptions options,
      Q hello,
      EventLoop loop,
      Listener<A> listener) {
    this.channels = channels;
    this.tls = tls;
    this.method = method;
    this.options = options;
    this.hello = hello;
    this.loop = loop;
    this.listener = listener;
    current = new Leg();
  }

  public void start() {
    current.start();
  }

  public void send(Q message) {
    current.call().sendMessage(message);
  }

  public boolean isReady() {
    return current.call().isReady();
  }

  /** Another call on the present connection. It breaks when the stream has moved on. */
  public <R, S> ClientCall<R, S> newCall(MethodDescriptor<R, S> other) {
    return current.channel.newCall(other, options);
  }

  /** Call it several times a second. */
  public void tick() {
    if (closed || tls == null) {
      return;
    }
    long now = System.nanoTime();
    current.check(now);
    Leg leaving = previous == null ? current : previous;
    if (!leaving.dismissed) {
      return;
    }
    if (now - leaving.dismissedAt > GRACE_NANOS) {
      leaving.onClose(Status.UNAVAILABLE, new Metadata());
    } else if (previous == null && next == null && (triedAt == 0 || now - triedAt > RETRY_NANOS)) {
      // A try fails while the other end still has its old certificates, so it is repeated.
      triedAt = now;
      next = new Leg();
      next.start();
      next.call().sendMessage(hello);
    }
  }

  /** Whether a new connection has been answered, and waits for {@link #move}. */
  public boolean canMove() {
    return !closed && next != null && next.greeting != null;
  }

  /** Later messages take the new connection. They may overtake earlier ones while it is moving. */
  public void move() {
    previous = current;
    current = requireNonNull(next);
    next = null;
    previous.call().halfClose();
    listener.received(requireNonNull(current.greeting));
  }

  public boolean isMoving() {
    return previous != null;
  }

  public void close() {
    closed = true;
    Stream.of(previous, current, next)
        .forEach(
            leg -> {
              if (leg != null) {
                leg.channel.shutdownNow();
              }
            });
  }

  private void later(Runnable action) {
    try {
      loop.execute(action);
    } catch (RejectedExecutionException loopIsShutDown) {
      action.run();
    }
  }

  /** The stream on one connection. */
  private final class Leg extends ClientCall.Listener<A> {
    final ManagedChannel channel = channels.get();
    @Nullable A greeting;
    volatile long dismissedAt;
    volatile boolean dismissed;

    private @Nullable ClientCall<Q, A> call;
    private @Nullable BooleanSupplier certificatesEnded;
    private long checkedAt = System.nanoTime();
    private volatile boolean checking;
    private boolean over;

    ClientCall<Q, A> call() {
      return requireNonNull(call);
    }

    void start() {
      // Opened while serving a gRPC call, the stream would otherwise be cancelled with that call.
      Context caller = Context.ROOT.attach();
      try {
        call = channel.newCall(method, options);
      } finally {
        Context.ROOT.detach(caller);
      }
      call.start(this, new Metadata());
      call.request(Integer.MAX_VALUE);
    }

    void check(long now) {
      if (greeting != null && !dismissed && !checking && now - checkedAt >= CHECK_NANOS) {
        checking = true;
        checkedAt = now;
        SSLSession session = call().getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
        CHECKS.execute(
            () -> {
              if (certificatesEnded == null) {
                certificatesEnded = requireNonNull(tls).endOf(requireNonNull(session));
              }
              if (certificatesEnded.getAsBoolean()) {
                dismiss();
              }
              checking = false;
            });
      }
    }

    private void dismiss() {
      if (!dismissed) {
        dismissedAt = System.nanoTime();
        dismissed = true;
      }
    }

    @Override
    public void onMessage(A message) {
      if (loop.inEventLoop()) {
        receive(message);
      } else {
        later(() -> receive(message));
      }
    }

    private void receive(A message) {
      if (closed || over) {
        return;
      }
      if (greeting == null && tls != null) {
        // A member's GOAWAY ends no open call, and shows only as this change of state. Missing it
        // would keep the stream on a connection that is about to close.
        channel.notifyWhenStateChanged(ConnectivityState.READY, this::dismiss);
      }
      if (greeting == null || equals(next)) {
        greeting = message;
      }
      if (!equals(next)) {
        listener.received(message);
      }
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      later(() -> end(status, trailers));
    }

    private void end(Status status, Metadata trailers) {
      if (closed || over) {
        return;
      }
      over = true;
      if (equals(next)) {
        next = null;
        channel.shutdownNow();
      } else if (equals(previous) && status.isOk()) {
        previous = null;
        channel.shutdownNow();
        listener.moved();
      } else {
        listener.broke(Failures.ofClosedStream(status, trailers));
      }
    }
  }
}
