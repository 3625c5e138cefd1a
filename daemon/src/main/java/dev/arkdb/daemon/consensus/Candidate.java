package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.election.ElectionRound;
import dev.arkdb.daemon.consensus.election.ElectionTimer;
import dev.arkdb.daemon.consensus.election.Mandate;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.replication.LogSender;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Jump;
import dev.arkdb.daemon.log.Loss;

/**
 * The authoritative round. It has no puller, so the log that the voters judge stays as it is (E9).
 */
final class Candidate implements Role {
  private final Context self;
  private final LogSender logSender;
  private final ElectionTimer timer;
  private final long term;
  private final ElectionRound round;
  private final boolean jumps;
  private boolean voteSaved;

  /** Where the set may have gone back in time, the term jumps past those it has forgotten (R6). */
  Candidate(
      Context self, LogSender logSender, ElectionTimer timer, long namedInTerm, boolean jumps) {
    this.jumps = jumps;
    this.self = self;
    this.logSender = logSender;
    this.timer = timer;
    // The speculative ballots have raised maxKnownTermId to the highest that any voter knows (E4).
    term = jumps ? Jump.term(self.maxKnownTermId(), self.wallClock()) : self.maxKnownTermId() + 1;
    self.log.vote(term);
    self.log.whenSaved(() -> voteSaved = true);
    round = new ElectionRound(self, timer, term, namedInTerm);
    self.note(Effects.Event.STOOD, "Standing for term " + term + " at " + self.log.last());
  }

  @Override
  public Route route() {
    return Route.NONE;
  }

  @Override
  public Role receive(Peer from, Message message) {
    if (message instanceof Message.Ballot ballot) {
      round.count(from, ballot);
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
      round.countSelf();
    }
    boolean overtaken = self.maxKnownTermId() > term || self.primary() != null;
    ElectionRound.Result result = overtaken ? ElectionRound.Result.LOST : round.result();
    Mandate mandate = result == ElectionRound.Result.WON ? round.mandate() : null;
    if (mandate != null && (jumps || mandate.loss() == Loss.NONE)) {
      timer.withdraw();
      return new Primary(self, logSender, timer, term, mandate);
    }
    if (self.maxKnownTermId() > term) {
      timer.makeWay();
    }
    if (result != ElectionRound.Result.OPEN) {
      timer.lost();
      return new Secondary(self, logSender, timer).tick();
    }
    return this;
  }
}
