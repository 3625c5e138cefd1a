package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Member;
import java.util.HashMap;
import java.util.Map;

/**
 * When to stand next, and which vetoes have been waited on for long enough. It outlives a round.
 */
public final class ElectionTimer {
  private static final long UNSET = Long.MAX_VALUE;
  private static final int MAX_DOUBLINGS = 6;
  private static final int MOST_SPANS = 4;

  private final Context self;
  private final Map<Long, Long> vetoedSince = new HashMap<>();
  private long standAt = UNSET;
  private long waitingSince;
  private long madeWayAt = Clock.NEVER;
  private long encouragedAt = Clock.NEVER;
  private int losses;

  public ElectionTimer(Context self) {
    this.self = self;
  }

  public boolean isDue() {
    if (standAt == UNSET) {
      standAt = self.clock.now();
      waitingSince = standAt;
    }
    long span = span();
    long turn = losses == 0 ? standAt + Math.min(ahead(), MOST_SPANS) * span : standAt;
    // It has a bound, or members that keep asking and cannot win would hold back one that can.
    long courtesy = Math.min(encouragedAt + span, turn + 2 * span);
    return self.clock.now() >= Math.max(turn, courtesy) && !self.clock.within(madeWayAt, 1);
  }

  public void withdraw() {
    standAt = UNSET;
    losses = 0;
    vetoedSince.clear();
    if (self.primary() != null) {
      madeWayAt = Clock.NEVER;
    }
  }

  public void lost() {
    losses = Math.min(losses + 1, MAX_DOUBLINGS);
    standAt = self.clock.now() + sleep();
  }

  /**
   * Standing now would depose a candidate that this member has just helped, or that has overtaken
   * it. The pause outlasts that candidate's wait for slow members (E6).
   */
  public void makeWay() {
    madeWayAt = self.clock.now();
  }

  /**
   * Another member is about to stand, with a yes from this one, and a rival would split the vote.
   */
  void encouragedAnother() {
    encouragedAt = self.clock.now();
  }

  public void madeProgress() {
    if (!vetoedSince.isEmpty()) {
      vetoedSince.clear();
    }
  }

  /** Whether members that agree with each other have had the time to outlast a veto, and to win. */
  boolean hasWaitedLong() {
    return standAt != UNSET && !self.clock.within(waitingSince, 10);
  }

  /** An objector that can neither win nor serve its log must not block the rest for ever (E7). */
  boolean heedsVeto(Peer objector) {
    return self.clock.within(vetoedSince.computeIfAbsent(objector.id, id -> self.clock.now()), 3);
  }

  /**
   * The first attempts go in an order that all members agree on, so one begins at once and has no
   * rival. A voter that is down, unfit or refused gives up its place.
   */
  private long ahead() {
    Member me = self.configuration().member(self.id);
    long ahead = 0;
    for (Member voter : self.configuration().voters()) {
      Peer peer = self.peers.get(voter.id());
      if (me != null && peer != null && peer.isHeard() && peer.isFit() && !peer.wasJustRefused()) {
        ahead += voter.priority() > me.priority() ? 2 : 0;
        ahead += voter.priority() == me.priority() && voter.id() < me.id() ? 1 : 0;
      }
    }
    return ahead;
  }

  /** Later attempts sleep at random, since members that have lost may disagree on the order. */
  private long sleep() {
    Member me = self.configuration().member(self.id);
    boolean outranked = false;
    for (Member voter : self.configuration().voters()) {
      Peer peer = self.peers.get(voter.id());
      outranked |=
          me != null && peer != null && peer.isReachable() && voter.priority() > me.priority();
    }
    long span = span();
    long widened = Math.max(span, Math.min(span << losses, self.clock.timeouts(0.5)));
    // After a first refusal it is the turn of the next in line.
    long least = outranked || losses == 1 ? 2 * span : 0;
    return least + self.random.nextLong(widened + 1);
  }

  /**
   * Long enough for a rival's election to finish: short within a rack, long across an ocean. An
   * election waits one timeout in all for a slow member (E6), so none counts for more here.
   */
  private long span() {
    long span = self.clock.timeouts(0.02);
    long vote = Math.min(2 * self.log.syncTime(), self.clock.timeouts(0.1));
    for (Member voter : self.configuration().voters()) {
      Peer peer = self.peers.get(voter.id());
      if (peer != null && peer.isReachable()) {
        span = Math.max(span, Math.min(4 * peer.roundTrip() + vote, self.clock.timeouts(1)));
      }
    }
    return span;
  }
}
