package dev.arkdb.daemon.server.connections;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** A response stream whose unsent bytes count against an account. */
public final class ResponseStream<T> {
  /** The buffers and the objects that carry a message. */
  private static final int OVERHEAD = 512;

  /** gRPC tells of a stream's unsent bytes only beyond this many. */
  private static final int UNCOUNTED = 2 << 10;

  private final ServerCallStreamObserver<T> stream;
  private final ProtocolThread thread;
  private final UnsentBytes.Account account;
  private final ToIntFunction<T> size;
  private @Nullable Runnable listener;
  private long unsent;
  private boolean closed;

  public static <T extends com.google.protobuf.Message> ResponseStream<T> of(
      StreamObserver<T> stream, ProtocolThread thread, UnsentBytes.Account account) {
    return new ResponseStream<>(stream, thread, account, T::getSerializedSize);
  }

  public ResponseStream(
      StreamObserver<T> stream,
      ProtocolThread thread,
      UnsentBytes.Account account,
      ToIntFunction<T> size) {
    this.size = size;
    this.stream = (ServerCallStreamObserver<T>) stream;
    this.thread = thread;
    this.account = account;
    this.stream.setOnReadyThreshold(UNCOUNTED);
    this.stream.setOnCancelHandler(this::ended);
    this.stream.setOnCloseHandler(this::ended);
    this.stream.setOnReadyHandler(this::release);
  }

  /** The listener is a later event, whenever the stream has become ready or has ended. */
  public void onChange(Runnable changed) {
    listener = changed;
  }

  public boolean isClosed() {
    return closed || account.isEvicted();
  }

  public boolean isReady() {
    return !isClosed() && stream.isReady();
  }

  /** What has been sent since the stream was last ready. */
  public long unsent() {
    return unsent;
  }

  public void send(T message) {
    if (!isClosed()) {
      stream.onNext(message);
      if (!stream.isReady()) {
        charge(message);
      }
    }
  }

  /** Ends a unary call. gRPC holds its answer back until then, and meanwhile calls it ready. */
  public void completeWith(T answer) {
    if (!isClosed()) {
      stream.onNext(answer);
      charge(answer);
      complete();
    }
  }

  private void charge(T message) {
    unsent += size.applyAsInt(message) + OVERHEAD;
    account.add(size.applyAsInt(message) + OVERHEAD);
  }

  public void complete() {
    if (!isClosed()) {
      closed = true;
      stream.onCompleted();
    }
  }

  public void fail(Failure failure) {
    fail(Failures.toException(failure));
  }

  public void fail(StatusRuntimeException error) {
    if (!isClosed()) {
      closed = true;
      stream.onError(error);
    }
  }

  private void ended() {
    closed = true;
    release();
  }

  private void release() {
    if (unsent > 0 && account.release(unsent)) {
      thread.wake();
    }
    unsent = 0;
    if (listener != null) {
      thread.execute(listener);
    }
  }
}
