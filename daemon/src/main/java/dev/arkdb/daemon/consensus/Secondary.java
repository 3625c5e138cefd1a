package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.election.ElectionRound;
import dev.arkdb.daemon.consensus.election.ElectionTimer;
import dev.arkdb.daemon.consensus.election.Eligibility;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.replication.LogPuller;
import dev.arkdb.daemon.consensus.replication.LogSender;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Loss;
import org.jspecify.annotations.Nullable;

/** Copies the log, and sounds out the others when there seems to be no primary. */
final class Secondary implements Role {
  private final Context self;
  private final LogSender logSender;
  private final ElectionTimer timer;
  private final LogPuller puller;

  /** The speculative round, which changes nothing, so copying goes on during it (E3). */
  private @Nullable ElectionRound speculativeRound;

  Secondary(Context self, LogSender logSender, ElectionTimer timer) {
    this.self = self;
    this.logSender = logSender;
    this.timer = timer;
    puller = new LogPuller(self, logSender, timer::madeProgress);
  }

  LogPuller puller() {
    return puller;
  }

  @Override
  public Route route() {
    Route upstream = puller.upstream();
    // A member whose commits wait for its disk is sent nothing more, and so would starve a chain.
    boolean stuck = self.log.isApplying() && self.log.hasStoppedApplying();
    boolean good =
        !upstream.hops().isEmpty()
            && self.standing.isCaughtUp()
            && !self.doubt.isInDoubt()
            && !stuck;
    return good ? upstream.from(self.id) : Route.NONE;
  }

  @Override
  public Role receive(Peer from, Message message) {
    if (message instanceof Message.Ballot ballot && speculativeRound != null) {
      speculativeRound.count(from, ballot);
    } else if (message instanceof Message.TakeOver named) {
      if (named.term() == self.maxKnownTermId() && Eligibility.mayStand(self)) {
        return stand(named.term(), false);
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
      timer.withdraw();
    }
    return this;
  }

  @Override
  public Role flush() {
    self.doubt.settle();
    puller.flush();
    if (speculativeRound == null) {
      if (!wantsElection() || !timer.isDue()) {
        return this;
      }
      speculativeRound = new ElectionRound(self, timer, 0, 0);
      speculativeRound.countSelf();
    }
    ElectionRound.Result result =
        wantsElection() ? speculativeRound.result() : ElectionRound.Result.LOST;
    if (result == ElectionRound.Result.WON) {
      return stand(0, speculativeRound.mandate().loss() != Loss.NONE);
    }
    if (result == ElectionRound.Result.LOST) {
      speculativeRound = null;
      timer.lost();
      puller.reconsider();
    }
    return this;
  }

  private boolean wantsElection() {
    return self.primary() == null
        && puller.upstream().hops().isEmpty()
        && !puller.isCopyingSnapshot()
        && Eligibility.mayStand(self);
  }

  private Role stand(long namedInTerm, boolean jumps) {
    puller.leave();
    return new Candidate(self, logSender, timer, namedInTerm, jumps);
  }
}
