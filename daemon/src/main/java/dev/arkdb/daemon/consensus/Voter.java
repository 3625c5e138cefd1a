package dev.arkdb.daemon.consensus;

/** Answers candidates, and primaries that ask whether they still are. Every member does (M4). */
final class Voter {
  private final Context self;
  private final Candidacy candidacy;

  Voter(Context self, Candidacy candidacy) {
    this.self = self;
    this.candidacy = candidacy;
  }

  /**
   * Sends a ballot.
   *
   * @param workingTerm the term of a primary that this member is or hears from, or 0
   */
  void answer(Peer candidate, Message.BallotRequest request, long workingTerm) {
    Message.Verdict verdict = judge(request, workingTerm);
    Runnable send =
        () ->
            self.send(
                candidate,
                new Message.Ballot(
                    request.round(), verdict, self.maxKnownTermId(), self.log.last()));
    if (verdict == Message.Verdict.YES && request.term() != 0) {
      self.log.vote(request.term());
      candidacy.votedForAnother();
      // Otherwise a restart could vote a second time in this term (E1).
      self.log.whenSaved(send);
    } else {
      send.run();
    }
  }

  void answer(Peer primary, Message.Confirm confirm) {
    if (self.log.maxVotedTermId() <= confirm.term()) {
      self.send(primary, new Message.Confirmed(confirm.term(), confirm.round()));
    }
  }

  private Message.Verdict judge(Message.BallotRequest request, long workingTerm) {
    if (request.last().isBefore(self.log.last())) {
      return Message.Verdict.VETO;
    }
    boolean loyal = workingTerm != 0 && request.namedInTerm() != workingTerm;
    boolean voted = request.term() != 0 && request.term() <= self.log.maxVotedTermId();
    return loyal || voted || self.log.isStalled() ? Message.Verdict.NO : Message.Verdict.YES;
  }
}
