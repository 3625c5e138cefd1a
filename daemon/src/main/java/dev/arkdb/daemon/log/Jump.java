package dev.arkdb.daemon.log;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;

/**
 * Where numbers go on after a set has gone back in time (R6). Nobody knows how far the lost future
 * had counted, but it counted more slowly than the clock, and so does each later life of the set.
 */
public final class Jump {
  private static final Instant EPOCH = Instant.parse("2026-01-01T00:00:00Z");

  /** Stands in for a clock that has not been set. */
  private static final Duration LEAST = Duration.ofHours(1);

  private static final long DAY = Duration.ofDays(1).toNanos() / 1_000;
  private static final long MARGIN = 10_000_000;

  private Jump() {}

  /** The next term: the milliseconds since the epoch. */
  public static long term(long known, Instant now) {
    return Math.max(known + 1, micros(now) / 1_000);
  }

  /**
   * The next revision or fencing token: the microseconds since the epoch, which stay below 2^53 for
   * 285 years.
   */
  public static long number(long latest, Instant now) {
    long clock = micros(now);
    if (clock > latest) {
      return clock;
    }
    // Either the last jump had a clock that was ahead, or the number was that high from the start.
    return latest + (latest - clock < DAY ? MARGIN : clock);
  }

  /** The next count of a member's {@link MemberNotes notes}: the nanoseconds since the epoch. */
  public static long count(long known, Instant now) {
    return Math.max(known + 1, micros(now) * 1_000);
  }

  private static long micros(Instant now) {
    Duration since = Collections.max(List.of(Duration.between(EPOCH, now), LEAST));
    return since.getSeconds() * 1_000_000 + since.getNano() / 1_000;
  }
}
