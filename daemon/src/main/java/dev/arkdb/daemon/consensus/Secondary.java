package dev.arkdb.daemon.consensus;

import org.jspecify.annotations.Nullable;

/** Copies the log, and sounds out the others when there seems to be no primary. */
final class Secondary implements Role {
  private final Context self;
  private final Feeds feeds;
  private final Candidacy candidacy;
  private final Puller puller;

  /** The speculative round, which changes nothing, so copying goes on during it (E3). */
  private @Nullable Tally sounding;

  Secondary(Context self, Feeds feeds, Candidacy candidacy) {
    this.self = self;
    this.feeds = feeds;
    this.candidacy = candidacy;
    puller = new Puller(self, feeds, candidacy);
  }

  Puller puller() {
    return puller;
  }

  @Override
  public Route route() {
    Route upstream = puller.upstream();
    boolean good = !upstream.hops().isEmpty() && self.clock.within(self.caughtUpAt, 1);
    return good ? upstream.from(self.id) : Route.NONE;
  }

  @Override
  public Role receive(Peer from, Message message) {
    if (message instanceof Message.Ballot ballot && sounding != null) {
      sounding.count(from, ballot);
    } else if (message instanceof Message.TakeOver named) {
      if (named.term() == self.maxKnownTermId() && self.mayStand()) {
        return stand(named.term());
      }
    } else {
      puller.receive(from, message);
    }
    return this;
  }

  @Override
  public Role tick() {
    puller.tick();
    if (!wantsElection()) {
      candidacy.withdraw();
    } else if (sounding == null && candidacy.isDue()) {
      sounding = new Tally(self, candidacy, 0, 0);
      sounding.countSelf();
    }
    return this;
  }

  @Override
  public Role flush() {
    puller.flush();
    if (sounding == null) {
      return this;
    }
    Tally.Result result = wantsElection() ? sounding.result() : Tally.Result.LOST;
    if (result == Tally.Result.WON) {
      return stand(0);
    }
    if (result == Tally.Result.LOST) {
      sounding = null;
      candidacy.lost();
      puller.reconsider();
    }
    return this;
  }

  private boolean wantsElection() {
    return self.primary() == null
        && puller.upstream().hops().isEmpty()
        && !puller.isCopyingSnapshot()
        && self.mayStand();
  }

  private Role stand(long namedInTerm) {
    puller.leave();
    return new Candidate(self, feeds, candidacy, namedInTerm);
  }
}
