package dev.arkdb.cli.records;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The lease that a key had where it came from.
 *
 * @param term null if the source does not tell
 */
public record Expiry(long lease, @Nullable Term term) {
  /** How long a renewal lasts, and when the lease ends without one. */
  public record Term(Duration timeToLive, Instant end) {}
}
