package dev.arkdb.cli.admin;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.time.Duration;

/** Paces a loop that waits for something, and ends it in time. */
final class Patience {
  private static final long PAUSE_MILLIS = 100;

  private final long deadline;

  Patience(Duration limit) {
    this.deadline = System.nanoTime() + limit.toNanos();
  }

  /** Pauses and returns true, or returns false if the time is up. */
  boolean remains() {
    if (deadline - System.nanoTime() < MILLISECONDS.toNanos(PAUSE_MILLIS)) {
      return false;
    }
    try {
      Thread.sleep(PAUSE_MILLIS);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
