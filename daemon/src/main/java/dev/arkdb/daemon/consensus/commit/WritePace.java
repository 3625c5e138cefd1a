package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.log.Gtid;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a primary's uncommitted entries to what the set commits in about half an election timeout.
 * The log is one queue for all, so a longer tail would make every client wait behind the busiest,
 * and a write that is not yet logged can still be refused as not having happened.
 */
public final class WritePace {
  /** The tail as it was at one moment, being timed until it is committed. */
  private record Probe(Gtid end, long weight, long startedAt) {}

  private final Context self;
  private final long least;
  private long allowed;
  private long took;
  private @Nullable Probe probe;

  public WritePace(Context self) {
    this.self = self;
    least = self.settings.batchWeight() / 2;
    allowed = least;
  }

  public boolean hasRoom() {
    return tailWeight() < allowed;
  }

  /** About how long a write would wait for those before it. */
  public long delay() {
    return probe == null ? 0 : Math.max(took, self.clock.now() - probe.startedAt());
  }

  public void measure() {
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
