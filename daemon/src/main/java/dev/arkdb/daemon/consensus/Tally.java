package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Member;
import java.util.HashSet;
import java.util.Set;

/** One round of an election: asks every member, voter or not, and counts what comes back. */
final class Tally {
  enum Result {
    OPEN,
    WON,
    LOST
  }

  private final Context self;
  private final Candidacy candidacy;
  private final Configuration configuration;
  private final long round;
  private final long startedAt;
  private final boolean speculative;
  private final Set<Long> answered = new HashSet<>();
  private final Set<Long> yes = new HashSet<>();
  private boolean vetoed;

  Tally(Context self, Candidacy candidacy, long term, long namedInTerm) {
    this.self = self;
    this.candidacy = candidacy;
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

  void countSelf() {
    answered.add(self.id);
    yes.add(self.id);
  }

  void count(Peer from, Message.Ballot ballot) {
    if (ballot.round() != round) {
      return;
    }
    answered.add(from.id);
    if (ballot.verdict() == Message.Verdict.YES) {
      yes.add(from.id);
    } else if (ballot.verdict() == Message.Verdict.VETO && candidacy.heedsVeto(from)) {
      vetoed = true;
    }
  }

  Result result() {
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
