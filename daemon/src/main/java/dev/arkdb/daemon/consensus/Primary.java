package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.commit.AcknowledgementRule;
import dev.arkdb.daemon.consensus.commit.Acknowledgements;
import dev.arkdb.daemon.consensus.commit.Chores;
import dev.arkdb.daemon.consensus.commit.PendingWrites;
import dev.arkdb.daemon.consensus.commit.ReadBarrier;
import dev.arkdb.daemon.consensus.commit.WritePace;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.election.ElectionTimer;
import dev.arkdb.daemon.consensus.election.Handover;
import dev.arkdb.daemon.consensus.election.Mandate;
import dev.arkdb.daemon.consensus.election.Vouching;
import dev.arkdb.daemon.consensus.membership.FeatureLevels;
import dev.arkdb.daemon.consensus.membership.Reconfiguration;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.replication.LogSender;
import dev.arkdb.daemon.consensus.replication.LongTransfer;
import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import java.util.List;

/** Writes the log for one term, decides what is committed, and knows when to stop. */
final class Primary implements Role {
  final long term;
  final Acknowledgements acknowledgements;

  final Reconfiguration reconfiguration;
  final Handover handover;

  final Author author;
  private final Context self;
  private final ReplicaLog log;
  private final LogSender logSender;
  private final ElectionTimer timer;
  private final PendingWrites writes;
  private final Chores chores;
  private final ReadBarrier reads;
  private final WritePace pace;
  private final Route route;
  private final Vouching vouching;
  private final long tag;
  private Gtid progress = Gtid.ZERO;
  private long progressAt;
  private long transferAt = Clock.NEVER;
  private long sweptAt;

  Primary(Context self, LogSender logSender, ElectionTimer timer, long term, Mandate mandate) {
    this.self = self;
    this.log = self.log;
    this.logSender = logSender;
    this.timer = timer;
    this.term = term;
    route = new Route(term, List.of(self.id));
    acknowledgements = new Acknowledgements(term);
    author =
        self.data.beginTerm(
            self.clock.timeouts(1),
            self.settings.spared().toNanos(),
            self.settings.steps(),
            self.clock.now());
    writes =
        new PendingWrites(
            self, author, acknowledgements, level -> FeatureLevels.objection(self, level));
    pace = new WritePace(self);
    chores = new Chores(self, author, pace);
    reads = new ReadBarrier(self, term);
    reconfiguration = new Reconfiguration(self, term, acknowledgements, author);
    handover = new Handover(self, term, acknowledgements);
    progressAt = self.clock.now();
    tag = self.configuration().level() >= Release.TAGGED_TERMS ? self.random.nextLong() | 1 : 0;
    // Only entries of its own term can be counted, so inherited ones commit behind this (E11).
    log.append(self.entry(new Gtid(term, 0), new Entry.NoOp(tag), ""));
    self.note(Effects.Event.ELECTED, "Primary of term " + term);
    vouching = new Vouching(self, author, acknowledgements, mandate);
  }

  @Override
  public Route route() {
    return route;
  }

  @Override
  public ReadBarrier readBarrier() {
    return reads;
  }

  void write(Proposal proposal, long deadline, Reply<WriteOutcome> reply) {
    writes.add(proposal, deadline, reply);
    admitWrites();
  }

  /** A full disk holds writes until their deadline, and then names itself as the cause. */
  boolean takesWrites() {
    return log.isFull() || (!writes.isHolding() && pace.hasRoom());
  }

  long commitDelay() {
    return pace.delay();
  }

  @Override
  public Role receive(Peer from, Message message) {
    if (self.maxKnownTermId() > term) {
      return stepDown("term " + self.maxKnownTermId() + " has begun");
    }
    if (self.doubt.isInDoubt()) {
      return stepDown("its directory has gone back in time");
    }
    if (message instanceof Message.Pull pull) {
      pull.acknowledgements().forEach(this::count);
    } else if (message instanceof Message.Confirmed confirmed) {
      reads.count(from, confirmed);
    } else if (message instanceof Message.Heartbeat heartbeat) {
      hear(from, heartbeat);
    }
    return this;
  }

  private void hear(Peer from, Message.Heartbeat heartbeat) {
    // One entry may take longer to cross a slow link than the commit point may stand still (S8).
    if (heartbeat.receiving() && self.configuration().isVoter(from.id)) {
      transferAt = self.clock.now();
    }
    if (heartbeat.receiving() && heartbeat.source() == self.id) {
      from.answered();
    }
    if (!heartbeat.reply()
        && reconfiguration.isSettled()
        && self.configuration().member(from.id) == null) {
      self.send(from, new Message.Removed());
    }
  }

  /** Only the process at the configured address acknowledges for a member (M8). */
  private void count(Message.Acknowledgement ack) {
    Member member = self.configuration().member(ack.member());
    if (member != null && ack.tag() == tag && member.address().equals(ack.address())) {
      acknowledgements.record(ack.member(), ack.gtid());
    }
  }

  @Override
  public Role tick() {
    self.standing.caughtUp();
    if (log.commit().equals(log.last())) {
      progressAt = self.clock.now();
    }
    // A primary that cannot work must not go on heartbeating, or every rival is refused (E10).
    if (!self.peers.majorityAnswers(self.configuration())) {
      return stepDown("a majority no longer answers");
    }
    if (self.identity.isCopy()) {
      return stepDown("it runs on a copy of the member's directory");
    }
    if (self.dataCheck.differs()) {
      return stepDown("its data differs from the other members'");
    }
    if (log.isStalled()) {
      return stepDown("its disk has stalled");
    }
    // Another primary would meet the same slow disks, so clients wait and the term stays.
    if (log.isWorkingOffBacklog()) {
      transferAt = self.clock.now();
    }
    // The longer wait ends too, since the others may have better links among themselves.
    if (!self.clock.within(
        progressAt, self.clock.within(transferAt, 3) ? LongTransfer.PATIENCE : 5)) {
      return stepDown("the commit point has stalled");
    }
    if (self.clock.heartbeatDue(sweptAt)) {
      sweptAt = self.clock.now();
      writes.expire();
      reads.expire();
      reconfiguration.expire();
      if (!handover.isUnderWay()) {
        reconfiguration.raiseLevel();
      }
      vouching.attend(!handover.isUnderWay() && !log.isFull() && !log.isApplying());
      if (self.dataCheck.isDue()) {
        self.dataCheck.start();
      }
    }
    considerHandover();
    author.advance(self.clock.now(), isServing());
    if (isServing() && !log.isApplying() && self.configuration().level() >= Author.LEVEL) {
      chores.run();
    }
    return this;
  }

  /** Whether a renewal would commit now. No lease runs down while it would not (D2). */
  private boolean isServing() {
    return log.commit().term() == term
        && !handover.isUnderWay()
        && !log.isFull()
        && (log.commit().equals(log.last()) || self.clock.within(progressAt, 0.5));
  }

  void considerHandover() {
    handover.consider(reconfiguration.isCommitted() && !self.configuration().remainsVoter(self.id));
  }

  @Override
  public Role flush() {
    Gtid own = AcknowledgementRule.acknowledgeable(log);
    if (own != null && !self.configuration().isMoving(self.id)) {
      acknowledgements.record(self.id, own);
    }
    if (acknowledgements.takeChanged()) {
      log.commitTo(acknowledgements.byMajority(self.configuration()));
    }
    if (log.commit().isAfter(progress)) {
      progress = log.commit();
      acknowledgements.committed(progress);
      progressAt = self.clock.now();
    }
    reconfiguration.advance();
    handover.advance();
    admitWrites();
    pace.measure();
    writes.confirm();
    reads.flush();
    return this;
  }

  @Override
  public boolean canSpare(Peer member) {
    return acknowledgements.wasLate(member.id)
        && !handover.isUnderWay()
        && !writes.needMoreThanMajority();
  }

  private void admitWrites() {
    if (!handover.isUnderWay() && !log.isApplying()) {
      author.advance(self.clock.now(), isServing());
      writes.admit();
    }
  }

  private Role stepDown(String reason) {
    self.note(Effects.Event.STEPPED_DOWN, "Stepped down from term " + term + ": " + reason);
    writes.abandon(reason);
    reads.abandon();
    reconfiguration.abandon();
    handover.steppedDown();
    return new Secondary(self, logSender, timer);
  }
}
