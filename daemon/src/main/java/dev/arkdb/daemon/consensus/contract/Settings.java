package dev.arkdb.daemon.consensus.contract;

import dev.arkdb.daemon.data.rows.StepSizes;
import java.time.Duration;

/**
 * What can be tuned in a replica. Safety depends on none of it.
 *
 * @param electionTimeout the silence after which a member is suspected; other intervals follow it
 * @param chaining whether one member of a remote data center relays the log to the others there
 * @param maxBacklog the weight of uncommitted, or of unsynced, entries at which writes wait
 * @param batchWeight the most that one message carries, unless a single entry or row is larger
 * @param retries how many writes are remembered, so that their retries are recognised
 * @param spared how long compacted revisions stay, so that their readers can finish
 */
public record Settings(
    Duration electionTimeout,
    boolean chaining,
    long maxBacklog,
    int batchWeight,
    int retries,
    Duration spared,
    StepSizes steps) {

  public static Settings of(Duration electionTimeout, boolean chaining) {
    return new Settings(
        electionTimeout,
        chaining,
        16 << 20,
        512 << 10,
        1 << 18,
        electionTimeout.multipliedBy(5),
        StepSizes.USUAL);
  }

  /** The weight that a source may have sent and not yet heard to be synced. */
  public long window() {
    return 8L * batchWeight;
  }
}
