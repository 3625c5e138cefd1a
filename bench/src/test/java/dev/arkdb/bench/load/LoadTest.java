package dev.arkdb.bench.load;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class LoadTest {
  @Test
  void aRateThatTheSystemCannotTakeKeepsToTheBoundAndCountsTheWait() {
    var open = new AtomicInteger();
    var most = new AtomicInteger();
    Load.Outcome outcome =
        Load.atRate(
            () -> {
              most.accumulateAndGet(open.incrementAndGet(), Math::max);
              return CompletableFuture.runAsync(
                  open::decrementAndGet, CompletableFuture.delayedExecutor(10, MILLISECONDS));
            },
            40_000,
            2,
            Duration.ofMillis(1));
    assertThat(outcome.calls()).isEqualTo(40);
    assertThat(most.get()).isLessThanOrEqualTo(2);
    // The last call was due within a millisecond, and waited for nineteen pairs before it.
    assertThat(outcome.p99Millis()).isGreaterThan(190);
  }
}
