package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Gtid;

/**
 * Answers candidates, and primaries that ask whether they still are. Every member does (M4). It
 * vetoes a candidate that is behind (E5), and stays loyal to a working primary (E8).
 */
public final class Voter {
  private final Context self;
  private final ElectionTimer timer;

  public Voter(Context self, ElectionTimer timer) {
    this.self = self;
    this.timer = timer;
  }

  /**
   * Sends a ballot.
   *
   * @param workingTerm the term of a primary that this member is or hears from, or 0
   */
  public void answer(Peer candidate, Message.BallotRequest request, long workingTerm) {
    Message.Verdict verdict = judge(request, workingTerm);
    if (!verdict.isYes()) {
      candidate.refuse();
    } else if (request.term() == 0) {
      timer.encouragedAnother();
    }
    Gtid commit = self.log.commit();
    long tag = self.log.tag(commit);
    Message.Plea plea = self.doubt.plea();
    Runnable send =
        () ->
            self.send(
                candidate,
                new Message.Ballot(
                    request.round(),
                    verdict,
                    self.maxKnownTermId(),
                    self.log.last(),
                    commit,
                    tag,
                    plea));
    if (verdict.isYes() && request.term() != 0) {
      self.log.vote(request.term());
      timer.makeWay();
      // Otherwise a restart could vote a second time in this term (E1).
      self.log.whenSaved(send);
    } else {
      send.run();
    }
  }

  public void answer(Peer primary, Message.Confirm confirm) {
    if (self.log.maxVotedTermId() <= confirm.term() && !self.doubt.isInDoubt()) {
      self.send(primary, new Message.Confirmed(confirm.term(), confirm.round()));
    }
  }

  private Message.Verdict judge(Message.BallotRequest request, long workingTerm) {
    boolean ahead = request.last().isBefore(self.log.last());
    // The candidate could never copy a log that lacks its commit point, so that veto would not end.
    if (ahead && self.log.holds(request.commit(), request.tag())) {
      return Message.Verdict.VETO;
    }
    boolean loyal = workingTerm != 0 && request.namedInTerm() != workingTerm;
    boolean voted = request.term() != 0 && request.term() <= self.log.maxVotedTermId();
    if (loyal || voted || self.log.isStalled()) {
      return Message.Verdict.NO;
    }
    // It may have voted in this term before, or acknowledged what the candidate lacks (R3).
    return ahead || self.doubt.isInDoubt() ? Message.Verdict.YES_IN_DOUBT : Message.Verdict.YES;
  }
}
