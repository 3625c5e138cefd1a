package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.connections.IncomingCall;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Makes native calls on one caller's behalf, and tries each again through a failover. */
final class NativeCalls {
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(5);

  /** A write ends with this, which also refuses it if the collection has no history. */
  private static final Operation READ_REVISION = EtcdKeys.operation().setReadRevision(0).build();

  private static final Transaction BEGIN_HISTORY =
      Transaction.newBuilder()
          .addCompare(
              Comparison.newBuilder()
                  .setCollection(EtcdKeys.COLLECTION)
                  .setRange(KeyRange.getDefaultInstance())
                  .setExists(false))
          .addThen(
              EtcdKeys.operation().setSettings(Operation.Settings.newBuilder().setHistory(true)))
          .build();

  /**
   * What a write came to.
   *
   * @param revision the collection's latest after it
   * @param changed whether it made that revision
   */
  record Written(List<OperationResult> results, long revision, boolean changed) {}

  final Backend backend;
  final Caller caller;
  private final BooleanSupplier gone;

  /**
   * Whether a call has been served. The later ones finish its work, and so wait out an overload.
   */
  private boolean begun;

  NativeCalls(Backend backend, Caller caller, BooleanSupplier gone) {
    this.backend = backend;
    this.caller = caller;
    this.gone = gone;
  }

  /** Holds no memory until it is told to. */
  Request share() {
    return backend.scheduler.request(
        Call.getDefaultInstance(), caller, new Attempts(Call.getDefaultInstance(), 0));
  }

  CompletableFuture<Answer> call(Call.Builder call) {
    return call(call, backend.patience());
  }

  CompletableFuture<Answer> call(Call.Builder call, long patience) {
    var attempts = new Attempts(call.build(), patience);
    // An answer may come from within the replica, or after this turn's calls have started.
    backend.thread.execute(attempts::submit);
    return attempts.result;
  }

  /** The first write of all begins the collection's history. */
  CompletableFuture<Written> write(List<Operation> operations) {
    return writeOnce(operations)
        .exceptionallyCompose(
            error ->
                EtcdError.is(error, Failure.Reason.NO_HISTORY)
                    ? beginHistory().thenCompose(done -> writeOnce(operations))
                    : failedFuture(error));
  }

  private CompletableFuture<Written> writeOnce(List<Operation> operations) {
    var write = WriteRequest.newBuilder().addAllOperations(operations).addOperations(READ_REVISION);
    return call(Call.newBuilder().setWrite(write))
        .thenApply(
            answer -> {
              List<OperationResult> results = answer.getWrite().getResultsList();
              OperationResult last = results.get(results.size() - 1);
              return new Written(results, last.getRevision(), last.getExisted());
            });
  }

  /** The set has just taken a write from this caller, which may therefore cause this much. */
  private CompletableFuture<Answer> beginHistory() {
    return new NativeCalls(backend, new Caller(Tls.Role.ADMIN, caller.answers), gone)
        .call(Call.newBuilder().setWrite(WriteRequest.newBuilder().setTransaction(BEGIN_HISTORY)));
  }

  private final class Attempts implements Request.Recipient {
    final CompletableFuture<Answer> result = new CompletableFuture<>();
    private final Call call;
    private final long deadline;
    private RetryId retry = RetryId.getDefaultInstance();
    private boolean mayHaveApplied;

    Attempts(Call call, long patience) {
      this.call = call;
      deadline = backend.thread.now() + patience;
    }

    void submit() {
      long millis = TimeUnit.NANOSECONDS.toMillis(deadline - backend.thread.now());
      Call.Builder attempt = call.toBuilder().setTimeoutMillis((int) Math.max(1, millis));
      if (call.hasWrite()) {
        retry = mayHaveApplied ? retry : backend.newRetryId();
        attempt.getWriteBuilder().getOptionsBuilder().setRetryId(retry);
      }
      Scheduler scheduler = backend.scheduler;
      scheduler.submit(scheduler.request(attempt.build(), caller, this), IncomingCall.STREAM_BYTES);
    }

    @Override
    public void answer(Answer answer) {
      if (!answer.hasFailure()) {
        begun = true;
        backend.noteSeen(
            answer.hasWrite() ? answer.getWrite().getVersion() : answer.getScan().getPosition());
        result.complete(answer);
        return;
      }
      Failure failure = answer.getFailure();
      mayHaveApplied |= call.hasWrite() && failure.getCode() == Failure.Code.OUTCOME_UNKNOWN;
      if (!isPassing(failure.getCode())) {
        result.completeExceptionally(new EtcdError(failure));
      } else if (!isGone() && backend.thread.now() + PAUSE < deadline) {
        pause();
      } else {
        result.completeExceptionally(
            mayHaveApplied ? new EtcdError(EtcdError.TIMED_OUT) : new EtcdError(failure));
      }
    }

    private boolean isPassing(Failure.Code code) {
      return switch (code) {
        case UNAVAILABLE, OUTCOME_UNKNOWN -> true;
        case RETRY_TOO_OLD -> !mayHaveApplied;
        case OVERLOADED -> mayHaveApplied || (begun && !call.hasWrite());
        default -> false;
      };
    }

    private void pause() {
      Request kept = share();
      kept.hold(Weights.of(call));
      Runnable again =
          () -> {
            kept.hold(0);
            submit();
          };
      backend
          .thread
          .loop()
          .schedule(() -> backend.thread.handle(again), PAUSE, TimeUnit.NANOSECONDS);
    }

    @Override
    public boolean isGone() {
      return gone.getAsBoolean();
    }

    @Override
    public boolean keepsCall() {
      return true;
    }
  }
}
