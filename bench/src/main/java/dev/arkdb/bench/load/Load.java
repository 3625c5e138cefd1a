package dev.arkdb.bench.load;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.HdrHistogram.ConcurrentHistogram;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** One timed run of calls. A single failed call fails the run: no figure hides errors. */
public final class Load {
  private static final long LONGEST_MICROS = TimeUnit.MINUTES.toMicros(2);
  private static final Duration POLL = Duration.ofMillis(20);
  private static final Duration BRIEF = Duration.ofMillis(1);

  /** What a run measured. */
  public record Outcome(long calls, double seconds, double p50Millis, double p99Millis) {
    public double perSecond() {
      return calls / seconds;
    }
  }

  private final Supplier<CompletableFuture<?>> call;
  private final Histogram micros = new ConcurrentHistogram(LONGEST_MICROS, 3);
  private final AtomicLong begun = new AtomicLong();
  private final CompletableFuture<Long> finished = new CompletableFuture<>();
  private final AtomicInteger open = new AtomicInteger();
  private final long start = System.nanoTime();

  private Load(Supplier<CompletableFuture<?>> call) {
    this.call = call;
  }

  /** Keeps {@code inFlight} calls open until the time is up and {@code atLeast} have been made. */
  public static Outcome closed(
      Supplier<CompletableFuture<?>> call, int inFlight, Duration time, long atLeast) {
    var load = new Load(call);
    load.open.set(inFlight);
    for (int lane = 0; lane < inFlight; lane++) {
      load.keepBusy(load.start + time.toNanos(), atLeast);
    }
    return load.outcome();
  }

  /**
   * Starts calls on a schedule, later only while {@code inFlight} are open. Each is timed from when
   * it was due, so a stall or too high a rate counts against every call that it held up.
   */
  public static Outcome atRate(
      Supplier<CompletableFuture<?>> call, double perSecond, int inFlight, Duration time) {
    var load = new Load(call);
    int calls = (int) Math.max(1, perSecond * time.toMillis() / 1_000);
    load.open.set(calls);
    for (int i = 0; i < calls && !load.finished.isDone(); i++) {
      long due = load.start + (long) (i * 1e9 / perSecond);
      Wait.untilNanos(due);
      int unstarted = calls - i;
      Wait.until(
          "an answer",
          BRIEF,
          () -> load.finished.isDone() || load.open.get() - unstarted < inFlight);
      call.get()
          .whenComplete(
              (result, error) -> {
                if (load.record(due, error)) {
                  load.closeOne();
                }
              });
    }
    return load.outcome();
  }

  /** A loop and not a recursion, because a call may be done before its callback is attached. */
  private void keepBusy(long end, long atLeast) {
    while (!finished.isDone()) {
      long now = System.nanoTime();
      if (begun.getAndIncrement() >= atLeast && now - end >= 0) {
        closeOne();
        return;
      }
      var arrived = new AtomicBoolean();
      call.get()
          .handle(
              (result, error) -> {
                if (record(now, error) && arrived.getAndSet(true)) {
                  keepBusy(end, atLeast);
                }
                return true;
              })
          .exceptionally(finished::completeExceptionally);
      if (!arrived.getAndSet(true)) {
        return;
      }
    }
  }

  private boolean record(long since, @Nullable Throwable error) {
    if (error != null) {
      finished.completeExceptionally(error);
      return false;
    }
    micros.recordValue(Math.min(LONGEST_MICROS, (System.nanoTime() - since) / 1_000));
    return true;
  }

  private void closeOne() {
    if (open.decrementAndGet() == 0) {
      finished.complete(System.nanoTime());
    }
  }

  private Outcome outcome() {
    while (!finished.isDone()) {
      long before = micros.getTotalCount();
      Wait.until("an answer", POLL, () -> finished.isDone() || micros.getTotalCount() > before);
    }
    long end = Wait.result("a call", finished);
    return new Outcome(
        micros.getTotalCount(),
        (end - start) / 1e9,
        micros.getValueAtPercentile(50) / 1e3,
        micros.getValueAtPercentile(99) / 1e3);
  }
}
