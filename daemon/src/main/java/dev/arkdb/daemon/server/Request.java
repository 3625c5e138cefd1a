package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A call that has been admitted, and holds its share of the budget until it is answered. */
final class Request {
  private static final int DEFAULT_TIMEOUT_MILLIS = 60_000;
  private static final long MAX_TIMEOUT_MILLIS = TimeUnit.MINUTES.toMillis(10);

  final Call call;
  final long arrivedAt;
  final long deadline;

  private final Budget budget;
  private final Consumer<Answer> caller;

  Request(Call call, long now, Budget budget, Consumer<Answer> caller) {
    this.call = call;
    this.budget = budget;
    this.caller = caller;
    long millis =
        call.getTimeoutMillis() == 0
            ? DEFAULT_TIMEOUT_MILLIS
            : Integer.toUnsignedLong(call.getTimeoutMillis());
    arrivedAt = now;
    deadline = now + TimeUnit.MILLISECONDS.toNanos(Math.min(millis, MAX_TIMEOUT_MILLIS));
  }

  void answer(Answer.Builder answer) {
    budget.release(call.getSerializedSize());
    caller.accept(answer.setId(call.getId()).build());
  }

  /** Answers a read, unless too many answers are already waiting to be taken. */
  void answerIfRoom(Supplier<Answer.Builder> read) {
    if (budget.hasRoomToAnswer()) {
      answer(read.get());
    } else {
      fail(
          Failure.Code.OVERLOADED,
          "This member has too many answers waiting to be read. Try again shortly.");
    }
  }

  void fail(Failure.Code code, String message) {
    answer(Answer.newBuilder().setFailure(Failures.of(code, message)));
  }
}
