package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Member;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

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

  /** Those who said yes, whether or not it counts toward a majority. */
  private final Set<Long> willing = new HashSet<>();

  private final Map<Long, Message.Plea> pleas = new HashMap<>();
  private boolean vetoed;
  private boolean conflict;

  public ElectionRound(Context self, ElectionTimer timer, long term, long namedInTerm) {
    this.self = self;
    this.timer = timer;
    configuration = self.configuration();
    round = self.random.nextLong();
    startedAt = self.clock.now();
    speculative = term == 0;
    Gtid commit = self.log.commit();
    var request =
        new Message.BallotRequest(
            round, term, self.log.last(), commit, self.log.tag(commit), namedInTerm);
    for (Member member : configuration.everyone()) {
      if (member.id() != self.id) {
        self.send(self.peers.of(member), request);
      }
    }
  }

  public void countSelf() {
    answered.add(self.id);
    agree(self.id, !self.doubt.isInDoubt(), self.doubt.plea());
  }

  private void agree(long member, boolean counts, Message.@Nullable Plea plea) {
    willing.add(member);
    if (counts) {
      yes.add(member);
    }
    if (plea != null) {
      pleas.put(member, plea);
    }
  }

  public void count(Peer from, Message.Ballot ballot) {
    // A ballot of another round may have judged another log (E9).
    if (ballot.round() != round) {
      return;
    }
    answered.add(from.id);
    if (ballot.verdict().isYes()) {
      // A member of a lost future must not take the set away from those that have gone on (R8).
      boolean compatible = self.log.holds(ballot.commit(), ballot.tag());
      if (!compatible) {
        conflict = true;
        from.conflicted();
      }
      agree(from.id, compatible && ballot.verdict() == Message.Verdict.YES, ballot.plea());
    } else if (ballot.verdict() == Message.Verdict.VETO && timer.heedsVeto(from)) {
      vetoed = true;
    }
  }

  public Result result() {
    if (vetoed) {
      return Result.LOST;
    }
    if (answered.contains(self.id)
        && (hasMajority() || (allAre(willing::contains) && (!conflict || timer.hasWaitedLong())))) {
      // The one member that holds a write from another site may be the last to answer (E6).
      boolean awaited = configuration.everyone().stream().anyMatch(m -> isAwaited(m.id()));
      return awaited && self.clock.within(startedAt, 0.5) ? Result.OPEN : Result.WON;
    }
    boolean possible =
        configuration.isMajority(id -> yes.contains(id) || isAwaited(id))
            || allAre(id -> willing.contains(id) || isAwaited(id));
    // An authoritative ballot waits for a sync, which may take as long as a disk is borne with.
    return possible && self.clock.within(startedAt, speculative ? 1 : 3)
        ? Result.OPEN
        : Result.LOST;
  }

  private boolean hasMajority() {
    return !self.doubt.isInDoubt() && configuration.isMajority(yes::contains);
  }

  /** If every voter says yes, none has a later log, and none can be helping another to win (R5). */
  private boolean allAre(LongPredicate agreed) {
    return configuration.isMajority(agreed)
        && configuration.everyone().stream()
            .map(Member::id)
            .allMatch(
                id -> agreed.test(id) || !configuration.isVoter(id) || configuration.isMoving(id));
  }

  /** Of a round that is won. */
  public Mandate mandate() {
    if (hasMajority()) {
      return Mandate.ORDINARY;
    }
    // Unless those in doubt could commit by themselves, one of the rest has all that was committed.
    boolean enough =
        configuration.isDual()
            ? !configuration.isMajority(yes::contains)
            : configuration.isMajority(id -> pleas.containsKey(id) && !yes.contains(id));
    Loss loss = conflict ? Loss.CERTAIN : enough ? Loss.POSSIBLE : Loss.NONE;
    return new Mandate(
        true,
        Map.copyOf(pleas),
        pleas.values().stream().map(Message.Plea::loss).reduce(loss, Loss::or));
  }

  private boolean isAwaited(long id) {
    Peer peer = self.peers.get(id);
    return !answered.contains(id) && (id == self.id || (peer != null && peer.isBelievedUp()));
  }
}
