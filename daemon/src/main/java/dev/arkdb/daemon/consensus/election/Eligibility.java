package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;

/** Whether this member may stand for election. One that could not work as primary may not (E10). */
public final class Eligibility {
  private Eligibility() {}

  public static boolean mayStand(Context self) {
    return self.configuration().isVoter(self.id)
        && !self.configuration().isMoving(self.id)
        && !self.identity.mayBeCopy()
        && !self.standing.isRetiring()
        && !self.standing.isRemoved()
        && !self.log.isStalled()
        && !self.log.hasStoppedApplying()
        && !self.log.isFull()
        && !self.dataCheck.differs()
        && (!self.doubt.isInDoubt() || isNeededInDoubt(self));
  }

  /**
   * Whether too many are in doubt for an ordinary election (R5). An old directory may have an old
   * configuration too, so those who know better first get the time to call.
   */
  private static boolean isNeededInDoubt(Context self) {
    return !self.identity.hasJustStarted()
        && !self.configuration()
            .isMajority(
                id -> {
                  Peer peer = self.peers.get(id);
                  return peer != null && !peer.isInDoubt() && !peer.isInConflict();
                });
  }
}
