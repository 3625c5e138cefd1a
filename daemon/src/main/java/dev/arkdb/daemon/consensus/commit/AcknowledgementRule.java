package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.MemberNotes;
import org.jspecify.annotations.Nullable;

/**
 * A1, the paper's central rule: a member never acknowledges an entry of a term below one that it
 * has voted in. A vote is a promise to stop acknowledging older primaries. The candidate was judged
 * against the log as it was then, and acknowledging more could confirm a write that the winner
 * lacks. The member may still copy such entries.
 */
public final class AcknowledgementRule {
  private AcknowledgementRule() {}

  /**
   * The last entry that this member may acknowledge, if any. Only synced ones count (A2). A member
   * in doubt does not know its own votes (R3).
   */
  public static @Nullable Gtid acknowledgeable(ReplicaLog log) {
    if (log.notes().has(MemberNotes.Flag.IN_DOUBT)) {
      return null;
    }
    Gtid durable = log.synced();
    return durable.term() >= log.maxVotedTermId() ? durable : null;
  }
}
