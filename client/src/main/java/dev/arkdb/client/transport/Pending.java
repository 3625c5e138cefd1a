package dev.arkdb.client.transport;

import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import java.util.concurrent.CompletableFuture;

/** A call on a connection, until it has an answer. */
final class Pending {
  final Call call;
  final long weight;
  final long deadline;
  final CompletableFuture<Answer> answer = new CompletableFuture<>();

  /** Whether the member was asked first. */
  boolean offered;

  /** Whether the call itself has left, and so may take effect. */
  boolean sent;

  private final long halfTime;

  Pending(Call call, long timeoutNanos) {
    this.call = call;
    weight = Weights.of(call);
    deadline = System.nanoTime() + timeoutNanos;
    halfTime = deadline - timeoutNanos / 2;
  }

  /**
   * Whether it has waited too long to be sent. It could then run out of time at the member, and end
   * as unknown instead of refused.
   */
  boolean isStale(long now) {
    return now - halfTime >= 0;
  }

  /** Whether it is out of time, or its caller has completed the future to withdraw it. */
  boolean isOver(long now) {
    return now - deadline >= 0 || answer.isDone();
  }

  /** The member gives up a little sooner than we do, because it knows why the call is late. */
  int timeoutMillis(long now) {
    long left = NANOSECONDS.toMillis(deadline - now);
    return (int) Math.max(1, left - Math.min(100, left / 10));
  }

  boolean mayHaveChanged() {
    return switch (call.getRequestCase()) {
      case WRITE, FOUND, RECONFIGURE, STEP_DOWN -> sent;
      default -> false;
    };
  }
}
