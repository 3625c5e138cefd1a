package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.election.Eligibility;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.replication.LogPuller;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;

/** Keeps members informed of each other: often where a primary is concerned, seldom otherwise. */
final class Heartbeats {
  private final Context self;

  Heartbeats(Context self) {
    this.self = self;
  }

  /** Sends those that are due, or all if there is news. */
  void send(Role role, boolean news) {
    boolean calm = role instanceof Secondary && self.primary() != null;
    for (Peer peer : self.peers) {
      boolean due =
          (calm && peer.isReachable())
              ? !self.clock.within(peer.heartbeatSentAt(), 1.0 / 3)
              : self.clock.heartbeatDue(peer.heartbeatSentAt());
      // An outsider matters only as a source.
      boolean wanted =
          self.peers.isMember(peer)
              || peer.last().isAfter(self.log.last())
              || (role instanceof Secondary && peer.route().isCurrent(self.maxKnownTermId()));
      if ((due || news) && wanted) {
        peer.heartbeatSent();
        self.send(peer, heartbeat(role, self.clock.now(), false));
      }
    }
  }

  /** Tells the member that this process is a copy of, which would otherwise never hear of it. */
  void showCopy(Role role) {
    self.send(
        new Peer(self.id, self.identity.seat(), self.clock),
        heartbeat(role, self.clock.now(), false));
  }

  void reply(Role role, Peer to, Message.Heartbeat asked) {
    self.send(to, heartbeat(role, asked.stamp(), true));
  }

  private Message heartbeat(Role role, long stamp, boolean reply) {
    LogPuller puller = role instanceof Secondary secondary ? secondary.puller() : null;
    Peer source = puller == null ? null : puller.source();
    return new Message.Heartbeat(
        stamp,
        reply,
        self.maxKnownTermId(),
        self.log.last(),
        self.log.commit(),
        role.route(),
        source == null ? 0 : source.id,
        Eligibility.mayStand(self)
            && !self.doubt.isInDoubt()
            && !self.log.isNearlyFull()
            && self.peers.majorityAnswers(self.configuration()),
        self.standing.isResting(),
        puller != null && (puller.isReceiving() || self.log.isWorkingOffBacklog()),
        self.doubt.plea(),
        self.dataCheck.own(),
        self.dataCheck.differs(),
        self.log.storage().space().spareBytes());
  }
}
