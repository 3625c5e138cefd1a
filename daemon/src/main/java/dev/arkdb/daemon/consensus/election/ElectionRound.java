package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import java.util.HashSet;
import java.util.Set;

/** One round of an election: asks every member, voter or not, and counts what comes back. */
public final class ElectionRound {
  public enum Result {
    OPEN,
    WON,
    LOST
  }

  private final Context self;
  private final ElectionTimer timer;
  private final Configuration configuration;
  private final long round;
  private final long startedAt;
  private final boolean speculative;
  private final Set<Long> answered = new HashSet<>();
  private final Set<Long> yes = new HashSet<>();
  private boolean vetoed;

  public ElectionRound(Context self, ElectionTimer timer, long term, long namedInTerm) {
    this.self = self;
    this.timer = timer;
    configuration = self.configuration();
    round = self.random.nextLong();
    startedAt = self.clock.now();
    speculative = term == 0;
    var request = new Message.BallotRequest(round, term, self.log.last(), namedInTerm);
    for (Member member : configuration.everyone()) {
      if (member.id() != self.id) {
        self.send(self.peers.of(member), request);
      }
    }
  }

  public void countSelf() {
    answered.add(self.id);
    yes.add(self.id);
  }

  public void count(Peer from, Message.Ballot ballot) {
    // A ballot of another round may have judged another log (E9).
    if (ballot.round() != round) {
      return;
    }
    answered.add(from.id);
    if (ballot.verdict() == Message.Verdict.YES) {
      yes.add(from.id);
    } else if (ballot.verdict() == Message.Verdict.VETO && timer.heedsVeto(from)) {
      vetoed = true;
    }
  }

  public Result result() {
    if (vetoed) {
      return Result.LOST;
    }
    if (answered.contains(self.id) && configuration.isMajority(yes::contains)) {
      // The one member that holds a write from another site may be the last to answer (E6).
      boolean awaited = configuration.everyone().stream().anyMatch(m -> isAwaited(m.id()));
      return awaited && self.clock.within(startedAt, 0.5) ? Result.OPEN : Result.WON;
    }
    boolean possible = configuration.isMajority(id -> yes.contains(id) || isAwaited(id));
    // An authoritative ballot waits for a sync, which may take as long as a disk is borne with.
    return possible && self.clock.within(startedAt, speculative ? 1 : 3)
        ? Result.OPEN
        : Result.LOST;
  }

  private boolean isAwaited(long id) {
    Peer peer = self.peers.get(id);
    return !answered.contains(id) && (id == self.id || (peer != null && peer.isBelievedUp()));
  }
}
