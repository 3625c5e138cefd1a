package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.state.Context;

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
        && !self.log.isFull();
  }
}
