package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.TimeUnit;

/** A response stream whose unsent bytes count against the budget. */
final class Outlet<T extends com.google.protobuf.Message> {
  private static final long MAX_BLOCKED_NANOS = TimeUnit.SECONDS.toNanos(20);

  private final ServerCallStreamObserver<T> stream;
  private final ProtocolThread thread;
  private final Budget budget;
  private long unsent;
  private long blockedAt;
  private boolean closed;

  Outlet(StreamObserver<T> stream, ProtocolThread thread, Budget budget) {
    this.stream = (ServerCallStreamObserver<T>) stream;
    this.thread = thread;
    this.budget = budget;
    this.stream.setOnCancelHandler(this::ended);
    this.stream.setOnCloseHandler(this::ended);
    this.stream.setOnReadyHandler(
        () -> {
          release();
          thread.wake();
        });
  }

  boolean isClosed() {
    return closed;
  }

  boolean isReady() {
    return !closed && stream.isReady();
  }

  long unsent() {
    return unsent;
  }

  void send(T message) {
    if (closed) {
      return;
    }
    stream.onNext(message);
    if (!stream.isReady()) {
      blockedAt = unsent == 0 ? thread.now() : blockedAt;
      unsent += message.getSerializedSize();
      budget.queued(message.getSerializedSize());
    }
  }

  /** A caller that has stopped reading must not keep the budget from the others. */
  void forgiveIfStuck() {
    if (unsent > 0 && thread.now() - blockedAt > MAX_BLOCKED_NANOS) {
      release();
    }
  }

  void complete() {
    if (!closed) {
      closed = true;
      stream.onCompleted();
    }
  }

  void fail(Failure failure) {
    fail(Failures.toException(failure));
  }

  void fail(StatusRuntimeException error) {
    if (!closed) {
      closed = true;
      stream.onError(error);
    }
  }

  private void ended() {
    closed = true;
    release();
  }

  private void release() {
    budget.sent(unsent);
    unsent = 0;
  }
}
