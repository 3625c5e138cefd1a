package dev.arkdb.daemon.consensus.state;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Requests that wait for something to become true. The server bounds how many are in flight. */
public final class Waits {
  private record Wait(BooleanSupplier attempt, long deadline, Runnable expire) {}

  private final Clock clock;
  private List<Wait> waits = new ArrayList<>();

  Waits(Clock clock) {
    this.clock = clock;
  }

  /** Makes the attempt now, and again after each event until it succeeds or time runs out. */
  public void until(BooleanSupplier attempt, long deadline, Runnable expire) {
    if (!attempt.getAsBoolean()) {
      waits.add(new Wait(attempt, deadline, expire));
    }
  }

  public void retry() {
    if (waits.isEmpty()) {
      return;
    }
    List<Wait> waiting = waits;
    waits = new ArrayList<>();
    for (Wait wait : waiting) {
      if (clock.now() >= wait.deadline()) {
        wait.expire().run();
      } else if (!wait.attempt().getAsBoolean()) {
        waits.add(wait);
      }
    }
  }
}
