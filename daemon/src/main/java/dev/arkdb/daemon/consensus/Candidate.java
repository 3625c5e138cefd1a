package dev.arkdb.daemon.consensus;

/**
 * The authoritative round. It has no puller, so the log that the voters judge stays as it is (E9).
 */
final class Candidate implements Role {
  private final Context self;
  private final Feeds feeds;
  private final Candidacy candidacy;
  private final long term;
  private final Tally tally;
  private boolean voteSaved;

  Candidate(Context self, Feeds feeds, Candidacy candidacy, long namedInTerm) {
    this.self = self;
    this.feeds = feeds;
    this.candidacy = candidacy;
    // The speculative ballots have raised maxKnownTermId to the highest that any voter knows (E4).
    term = self.maxKnownTermId() + 1;
    self.log.vote(term);
    self.log.whenSaved(() -> voteSaved = true);
    tally = new Tally(self, candidacy, term, namedInTerm);
    self.note(Effects.Event.STOOD, "Standing for term " + term + " at " + self.log.last());
  }

  @Override
  public Route route() {
    return Route.NONE;
  }

  @Override
  public Role receive(Peer from, Message message) {
    if (message instanceof Message.Ballot ballot) {
      tally.count(from, ballot);
    }
    return this;
  }

  @Override
  public Role tick() {
    return this;
  }

  @Override
  public Role flush() {
    if (voteSaved) {
      tally.countSelf();
    }
    boolean overtaken = self.maxKnownTermId() > term || self.primary() != null;
    Tally.Result result = overtaken ? Tally.Result.LOST : tally.result();
    if (result == Tally.Result.WON) {
      candidacy.withdraw();
      return new Primary(self, feeds, candidacy, term);
    }
    if (result == Tally.Result.LOST) {
      candidacy.lost();
      return new Secondary(self, feeds, candidacy).tick();
    }
    return this;
  }
}
