package dev.arkdb.daemon.consensus.replication;

import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;

/** A long message on its way from a source. Its pieces count as progress, within bounds (S8). */
public final class LongTransfer {
  /** How many election timeouts the largest write may take to cross a link. */
  public static final int PATIENCE = 30;

  private final Context self;
  private long beganAt;
  private long beganInTerm;
  private long pieceAt = Clock.NEVER;

  LongTransfer(Context self) {
    this.self = self;
  }

  void notePiece() {
    if (!isUnderWay()) {
      beganAt = self.clock.now();
      beganInTerm = self.maxKnownTermId();
    }
    pieceAt = self.clock.now();
  }

  void end() {
    pieceAt = Clock.NEVER;
  }

  boolean isUnderWay() {
    return self.clock.within(pieceAt, 1);
  }

  /** Changing source throws the pieces away, and a member that keeps doing so gets nowhere. */
  boolean isWorthFinishing() {
    return isUnderWay()
        && self.clock.within(beganAt, PATIENCE)
        && beganInTerm == self.maxKnownTermId();
  }
}
