package dev.arkdb.bench.load;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Starts a write every 2 ms and never waits for one, so that no client timeout is part of the pause
 * that it sees.
 */
public final class Probe implements AutoCloseable {
  private static final Duration INTERVAL = Duration.ofMillis(2);
  private static final Duration POLL = Duration.ofMillis(10);
  private static final int PROOF_OF_LIFE = 100;

  private record Confirmation(long begun, long confirmed) {}

  private final List<Confirmation> confirmations = new ArrayList<>();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  public Probe(Supplier<CompletableFuture<?>> write) {
    timer.scheduleWithFixedDelay(
        () -> {
          long begun = System.nanoTime();
          write.get().thenRun(() -> confirmed(begun));
        },
        0,
        INTERVAL.toNanos(),
        TimeUnit.NANOSECONDS);
  }

  /** Waits until a hundred writes that begin from now on have been confirmed. */
  public void awaitWrites() {
    long since = System.nanoTime();
    Wait.until("writes to be confirmed", POLL, () -> confirmedOfThoseSince(since) >= PROOF_OF_LIFE);
  }

  /** The longest time between two confirmations, of which the second came after {@code since}. */
  public synchronized double longestPauseMillis(long since) {
    long longest = 0;
    for (int i = 1; i < confirmations.size(); i++) {
      long at = confirmations.get(i).confirmed();
      if (at - since > 0) {
        longest = Math.max(longest, at - confirmations.get(i - 1).confirmed());
      }
    }
    return longest / 1e6;
  }

  private synchronized void confirmed(long begun) {
    confirmations.add(new Confirmation(begun, System.nanoTime()));
  }

  private synchronized long confirmedOfThoseSince(long since) {
    return confirmations.stream().filter(write -> write.begun() - since > 0).count();
  }

  @Override
  public void close() {
    timer.shutdown();
    Wait.until("the probe to stop", INTERVAL, timer::isTerminated);
  }
}
