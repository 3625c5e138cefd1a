package dev.arkdb.bench.load;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.transport.Failures;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Calls at a fixed rate, with no regard to their answers. Unlike a {@link Load}, it expects
 * failures.
 */
public final class Flood {
  /** The unknown outcomes are those of the whole run. */
  public record Outcome(double offeredPerSecond, double confirmedPerSecond, long unknown) {}

  private final LongAdder confirmed = new LongAdder();
  private final LongAdder unknown = new LongAdder();
  private final LongAdder ended = new LongAdder();
  private long begun;

  private Flood() {}

  /** Measures for {@code time}, after as long as the queues need to fill. */
  public static Outcome run(
      Supplier<CompletableFuture<?>> call, double perSecond, Duration filling, Duration time) {
    var flood = new Flood();
    flood.offer(call, perSecond, filling);
    long begunBefore = flood.begun;
    long confirmedBefore = flood.confirmed.sum();
    double seconds = flood.offer(call, perSecond, time);
    long confirmed = flood.confirmed.sum() - confirmedBefore;
    Wait.until("the calls to end", Duration.ofMillis(50), () -> flood.ended.sum() == flood.begun);
    return new Outcome(
        (flood.begun - begunBefore) / seconds, confirmed / seconds, flood.unknown.sum());
  }

  private double offer(Supplier<CompletableFuture<?>> call, double perSecond, Duration time) {
    long start = System.nanoTime();
    long first = begun;
    long elapsed = 0;
    for (; elapsed < time.toNanos(); elapsed = System.nanoTime() - start) {
      long due = Math.min(first + (long) (elapsed * perSecond / 1e9) - begun, 1_000);
      if (due == 0) {
        Wait.untilNanos(System.nanoTime() + 1_000_000);
      }
      for (; due > 0; due--, begun++) {
        call.get().handle((result, error) -> count(error));
      }
    }
    return elapsed / 1e9;
  }

  private boolean count(@Nullable Throwable error) {
    Throwable cause = error instanceof CompletionException ? error.getCause() : error;
    if (cause == null) {
      confirmed.increment();
    } else if (!(cause instanceof NotAppliedException)
        && Failures.sentWith(cause)
            .filter(failure -> failure.getCode() != Failure.Code.OUTCOME_UNKNOWN)
            .isEmpty()) {
      unknown.increment();
    }
    ended.increment();
    return true;
  }
}
