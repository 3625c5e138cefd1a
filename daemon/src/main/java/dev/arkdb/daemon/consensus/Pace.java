package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Gtid;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a primary's uncommitted entries to what the set commits in about half an election timeout.
 * The log is one queue for all, so a longer tail would make every client wait behind the busiest,
 * and a write that is not yet logged can still be refused as not having happened.
 */
final class Pace {
  /** The tail as it was at one moment, being timed until it is committed. */
  private record Probe(Gtid end, long weight, long startedAt) {}

  private final Context self;
  private final long least;
  private long allowed;
  private long took;
  private @Nullable Probe probe;

  Pace(Context self) {
    this.self = self;
    least = self.settings.batchWeight() / 2;
    allowed = least;
  }

  boolean hasRoom() {
    return tailWeight() < allowed;
  }

  /** About how long a write would wait for those before it. */
  long delay() {
    return probe == null ? 0 : Math.max(took, self.clock.now() - probe.startedAt());
  }

  void measure() {
    if (probe != null && !self.log.commit().isBefore(probe.end())) {
      took = Math.max(1, self.clock.now() - probe.startedAt());
      double target = self.clock.timeouts(0.5) + 2.0 * self.log.syncTime();
      // A small tail says little about a large one, so the bound at most doubles it.
      allowed = Math.max(least, (long) (probe.weight() * Math.min(2, target / took)));
      probe = null;
    }
    if (probe == null && tailWeight() > 0) {
      probe = new Probe(self.log.last(), tailWeight(), self.clock.now());
    }
  }

  private long tailWeight() {
    return self.log.storage().log().tailWeight();
  }
}
