package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Entry;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Member;
import java.util.List;

/** Writes the log for one term, decides what is committed, and knows when to stop. */
final class Primary implements Role {
  final long term;
  final Acknowledgements acknowledgements;
  final Confirmations reads;
  final Membership membership;
  final Handover handover;

  private final Context self;
  private final Oplog log;
  private final Feeds feeds;
  private final Candidacy candidacy;
  private final Writes writes;
  private final Pace pace;
  private final Route route;
  private Gtid progress = Gtid.ZERO;
  private long progressAt;
  private long crossingAt = Clock.NEVER;
  private long sweptAt;

  Primary(Context self, Feeds feeds, Candidacy candidacy, long term) {
    this.self = self;
    this.log = self.log;
    this.feeds = feeds;
    this.candidacy = candidacy;
    this.term = term;
    route = new Route(term, List.of(self.id));
    acknowledgements = new Acknowledgements(term);
    writes = new Writes(self, acknowledgements);
    pace = new Pace(self);
    reads = new Confirmations(self, term);
    membership = new Membership(self, term, acknowledgements);
    handover = new Handover(self, term, acknowledgements);
    progressAt = self.clock.now();
    // Only entries of its own term can be counted, so inherited ones commit behind this (E11).
    log.append(new Entry(new Gtid(term, 0), new Entry.NoOp()));
    self.note(Effects.Event.ELECTED, "Primary of term " + term);
  }

  @Override
  public Route route() {
    return route;
  }

  void write(Proposal proposal, long deadline, Reply<Written> reply) {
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
      crossingAt = self.clock.now();
    }
    if (heartbeat.receiving() && heartbeat.source() == self.id) {
      from.answered();
    }
    if (!heartbeat.reply()
        && membership.isSettled()
        && self.configuration().member(from.id) == null) {
      self.send(from, new Message.Removed());
    }
  }

  /** Only the process at the configured address acknowledges for a member (M8). */
  private void count(Message.Acknowledgement ack) {
    Configuration configuration = self.configuration();
    Member member = configuration.member(ack.member());
    boolean unmarked = ack.address().isEmpty() && configuration.level() == 1;
    if (member != null && (unmarked || member.address().equals(ack.address()))) {
      acknowledgements.record(ack.member(), ack.gtid());
    }
  }

  @Override
  public Role tick() {
    self.caughtUpAt = self.clock.now();
    if (log.commit().equals(log.last())) {
      progressAt = self.clock.now();
    }
    // A primary that cannot work must not go on heartbeating, or every rival is refused (E10).
    if (!self.peers.majorityAnswers(self.configuration())) {
      return stepDown("a majority no longer answers");
    }
    if (self.isCopy()) {
      return stepDown("it runs on a copy of the member's directory");
    }
    if (log.isStalled()) {
      return stepDown("its disk has stalled");
    }
    // The longer wait ends too, since the others may have better links among themselves.
    if (!self.clock.within(progressAt, self.clock.within(crossingAt, 3) ? Crossing.PATIENCE : 5)) {
      return stepDown("the commit point has stalled");
    }
    if (self.clock.heartbeatDue(sweptAt)) {
      sweptAt = self.clock.now();
      writes.expire();
      reads.expire();
      membership.expire();
      if (!handover.isUnderWay()) {
        membership.raiseLevel();
      }
    }
    considerHandover();
    return this;
  }

  void considerHandover() {
    handover.consider(membership.isCommitted() && !self.configuration().remainsVoter(self.id));
  }

  @Override
  public Role flush() {
    Gtid own = log.acknowledgeable();
    if (own != null && !self.configuration().isMoving(self.id)) {
      acknowledgements.record(self.id, own);
    }
    if (acknowledgements.takeChanged()) {
      log.commitTo(acknowledgements.byMajority(self.configuration()));
    }
    if (log.commit().isAfter(progress)) {
      progress = log.commit();
      progressAt = self.clock.now();
    }
    membership.advance();
    handover.advance();
    admitWrites();
    pace.measure();
    writes.confirm();
    reads.flush();
    return this;
  }

  private void admitWrites() {
    if (!handover.isUnderWay() && !log.isApplying()) {
      writes.admit();
    }
  }

  private Role stepDown(String reason) {
    self.note(Effects.Event.STEPPED_DOWN, "Stepped down from term " + term + ": " + reason);
    writes.abandon(reason);
    reads.abandon();
    membership.abandon();
    handover.steppedDown();
    return new Secondary(self, feeds, candidacy);
  }
}
