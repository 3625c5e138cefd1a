package dev.arkdb.cli.bench;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/**
 * Makes calls for a time, with a bounded number in flight, and records how long each takes.
 *
 * @param rate 0 means as fast as the answers come
 */
record Load(Supplier<CompletableFuture<?>> call, int inFlight, int rate) {

  /**
   * What a run measured. Latencies are in microseconds, and are those of the calls that succeeded.
   */
  record Result(
      Histogram latencies, Duration elapsed, long errors, @Nullable Throwable firstError) {
    long perSecond() {
      return Math.round(latencies.getTotalCount() * 1e9 / elapsed.toNanos());
    }

    double millisAt(double percentile) {
      return latencies.getValueAtPercentile(percentile) / 1_000.0;
    }
  }

  Result run(Duration duration, LongConsumer progress) throws InterruptedException {
    var latencies = new Recorder(3);
    var errors = new AtomicLong();
    var firstError = new AtomicReference<Throwable>();
    var permits = new Semaphore(inFlight);
    long start = System.nanoTime();
    for (long count = 0; System.nanoTime() - start < duration.toNanos(); count++) {
      permits.acquire();
      // At a fixed rate, a call is timed from when it was due, so that a stall counts in full.
      long due = rate == 0 ? System.nanoTime() : start + (long) (count * 1e9 / rate);
      for (long wait = due - System.nanoTime(); wait > 0; wait = due - System.nanoTime()) {
        LockSupport.parkNanos(wait);
      }
      call.get()
          .whenComplete(
              (value, error) -> {
                if (error == null) {
                  latencies.recordValue(NANOSECONDS.toMicros(System.nanoTime() - due));
                } else {
                  errors.incrementAndGet();
                  firstError.compareAndSet(null, error);
                }
                permits.release();
              });
      progress.accept(count);
    }
    permits.acquire(inFlight);
    return new Result(
        latencies.getIntervalHistogram(),
        Duration.ofNanos(System.nanoTime() - start),
        errors.get(),
        firstError.get());
  }
}
