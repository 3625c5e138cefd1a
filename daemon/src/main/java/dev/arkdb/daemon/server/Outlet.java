package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;

/** A response stream whose unsent bytes count against the budget. */
final class Outlet<T extends com.google.protobuf.Message> {
  private final ServerCallStreamObserver<T> stream;
  private final ProtocolThread thread;
  private final Budget budget;
  private final Runnable hangUp = Access.hangUp();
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
      budget.blocked(this);
    }
  }

  long blockedAt() {
    return blockedAt;
  }

  /** Only closing the connection frees what is unsent: a stream's end would queue behind it. */
  void hangUp() {
    ended();
    hangUp.run();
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
    if (unsent > 0) {
      budget.sent(unsent);
      budget.unblocked(this);
      unsent = 0;
    }
  }
}
