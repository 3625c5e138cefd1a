package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.commit.PendingReads;
import dev.arkdb.daemon.consensus.contract.DigestReport;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.election.ElectionTimer;
import dev.arkdb.daemon.consensus.election.Voter;
import dev.arkdb.daemon.consensus.identity.Distrust;
import dev.arkdb.daemon.consensus.identity.SenderCheck;
import dev.arkdb.daemon.consensus.identity.StrayProcesses;
import dev.arkdb.daemon.consensus.identity.Witness;
import dev.arkdb.daemon.consensus.membership.Founding;
import dev.arkdb.daemon.consensus.membership.NewAddressCheck;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.replication.LogSender;
import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.log.stored.Storage;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One member's part in the protocol. One thread drives it: it {@link #advance advances} the clock,
 * hands in any number of events and requests, and then calls {@link #flush}. Times and deadlines
 * are in nanoseconds on that clock. The same seed and events give the same effects.
 */
public final class Replica {
  private final Context self;
  private final StrayProcesses strays;
  private final Witness witness;
  private final Distrust distrust;
  private final SenderCheck senderCheck;
  private final LogSender logSender;
  private final Voter voter;
  private final Heartbeats heartbeats;
  private final PendingReads reads;
  private final Founding founding;
  private Role role;
  private long checkedSeatAt = Clock.NEVER;

  /** Starts as a secondary: a restarted primary never resumes its term (E11). */
  public Replica(
      String address,
      Release release,
      Settings settings,
      Storage storage,
      Effects effects,
      RandomGenerator random,
      long now) {
    self = new Context(address, release, settings, storage, effects, random, now);
    strays = new StrayProcesses(self.clock);
    witness = new Witness(self);
    distrust = new Distrust(self);
    senderCheck = new SenderCheck(self, strays, witness);
    logSender = new LogSender(self);
    var timer = new ElectionTimer(self);
    voter = new Voter(self, timer);
    heartbeats = new Heartbeats(self);
    founding = new Founding(self);
    role = new Secondary(self, logSender, timer);
    reads = new PendingReads(self, () -> role, distrust::ofSelf);
  }

  public void advance(long now) {
    self.clock.advance(now);
  }

  /**
   * Says, before any other event, that the directory is a copy. It then only reports its status.
   */
  public void seclude() {
    self.identity.seclude();
  }

  /** Says, before any other event, that the files are on another machine or mount than before. */
  public void remounted() {
    self.identity.remounted();
  }

  /** Runs the timers. Call it about a hundred times in each election timeout. */
  public void tick() {
    if (founding.isSaving() || self.identity.isSecluded()) {
      return;
    }
    self.peers.follow();
    checkSeat();
    if (!self.peers.iterator().hasNext()) {
      self.identity.forgetInvitation();
    }
    become(role.tick());
    logSender.tick();
    witness.tick();
    self.dataCheck.tick();
    heartbeats.send(role, false);
  }

  /** Dials this member's own address until that leads here, to learn whether it is a copy. */
  private void checkSeat() {
    if (self.clock.within(checkedSeatAt, 1)) {
      return;
    }
    checkedSeatAt = self.clock.now();
    String seat = self.identity.seat();
    if (self.configuration().member(self.id) != null
        && !self.addresses.leadsTo(seat, self.identity.process)) {
      self.addresses.dial(seat);
    }
    if (self.identity.isCopy()) {
      heartbeats.showCopy(role);
    } else if (!self.identity.isUnseated()) {
      self.identity.seated();
    }
    self.addresses.forgetAllBut(address -> address.equals(seat) || self.peers.hasAddress(address));
  }

  /** Says that every change up to this one is durable. */
  public void saved(long change) {
    self.log.saved(change);
  }

  /** Says that a connection to this address has closed or was refused. */
  public void disconnected(String address) {
    self.addresses.disconnected(address);
    for (Peer peer : self.peers) {
      if (peer.address().equals(address)) {
        peer.disconnect();
      }
    }
  }

  /** What to answer to whoever dials this member. */
  public Greeting greeting() {
    return self.identity.greeting();
  }

  /** Says who has answered on a connection that this member opened to the address. */
  public void answered(String address, Greeting greeting) {
    self.addresses.answered(address, greeting);
  }

  /**
   * Takes a message.
   *
   * @throws UnknownFeature if a member of this set has sent what this release cannot read
   */
  public void receive(Envelope envelope) {
    Peer from =
        founding.isSaving() || self.identity.isSecluded() ? null : senderCheck.admit(envelope);
    if (from == null) {
      return;
    }
    Message message =
        envelope.message() instanceof Message.Pull pull
            ? pull.from(from.id, from.address())
            : envelope.message();
    handle(from, message);
    become(role.receive(from, message));
  }

  /** What a member does with a message whatever its role. */
  private void handle(Peer from, Message message) {
    if (message instanceof Message.Pull pull) {
      logSender.pull(from, pull);
    } else if (message instanceof Message.Confirm confirm) {
      voter.answer(from, confirm);
    } else if (message instanceof Message.Heartbeat heartbeat) {
      from.update(heartbeat);
      self.learnTerm(heartbeat.maxKnownTermId());
      if (!heartbeat.reply()) {
        heartbeats.reply(role, from, heartbeat);
      }
    } else if (message instanceof Message.BallotRequest request) {
      from.stood();
      voter.answer(from, request, workingTerm());
    } else if (message instanceof Message.Ballot ballot) {
      from.answered();
      from.endsAt(ballot.last());
      self.learnTerm(ballot.maxKnownTermId());
    } else if (message instanceof Message.SnapshotRequest request) {
      logSender.serveSnapshot(from, request);
    } else if (message instanceof Message.Cancel cancel) {
      logSender.cancel(from, cancel);
    } else if (message instanceof Message.WentBack news
        && news.process() == self.identity.process) {
      self.doubt.toldWentBack(news.count(), self.nameOf(from));
    } else if (message instanceof Message.Vouch vouch) {
      self.doubt.vouched(vouch);
    } else if (message instanceof Message.Removed) {
      self.standing.toldRemoved();
    } else if (message instanceof Message.Unreadable unreadable) {
      throw new UnknownFeature(unreadable.complaint());
    }
  }

  /** The term of the primary that this member is, or hears from directly, or 0. */
  private long workingTerm() {
    if (role instanceof Primary primary) {
      return primary.term;
    }
    Peer primary = self.primary();
    return primary == null ? 0 : primary.route().term();
  }

  /** Acts on everything since the last call, with one sync and one batch to each member. */
  public void flush() {
    // The disk starts first, and works while the role commits and answers.
    self.log.flush();
    become(role.flush());
    self.log.flush();
    logSender.flush(role.route(), role::canSpare);
    self.waits.retry();
    self.log.endTurn();
  }

  /** Whether a flush has left work for the next, which should then not wait for an event. */
  public boolean hasWorkLeft() {
    return self.log.canApply();
  }

  /** When entries that the last flush held back are due, or {@code Long.MAX_VALUE}. */
  public long nextFlushAt() {
    return logSender.heldUntil();
  }

  private void become(Role next) {
    boolean news = (role instanceof Primary) != (next instanceof Primary);
    role = next;
    if (news) {
      self.standing.forgetRemoval();
      heartbeats.send(role, true);
    }
  }

  /** Whether a write would be dealt with now. If not, it is better kept out of the log's queue. */
  public boolean takesWrites() {
    return !(role instanceof Primary primary) || primary.takesWrites();
  }

  /** About how long a new write would wait for those before it. */
  public long commitDelay() {
    return role instanceof Primary primary ? primary.commitDelay() : 0;
  }

  /** The time by which leases end, in milliseconds. Only a primary knows it. */
  public long leaseTime() {
    return role instanceof Primary primary ? primary.author.leaseTime() : 0;
  }

  /** What works out this member's writes, or null unless it is primary. */
  public @Nullable Author author() {
    return role instanceof Primary primary ? primary.author : null;
  }

  public void write(Proposal proposal, long deadline, Reply<WriteOutcome> reply) {
    if (self.identity.isUnseated()) {
      reply.failed(Reply.Problem.UNAVAILABLE, "This member takes no writes. " + distrust.ofSelf());
    } else if (role instanceof Primary primary) {
      primary.write(proposal, deadline, reply);
    } else {
      reply.refuseAsSecondary();
    }
  }

  /**
   * Replies with the data once it meets the concern and includes {@code after}, which may be ZERO.
   */
  public void read(ReadConcern concern, Gtid after, long deadline, Reply<View> reply) {
    reads.read(concern, after, deadline, reply);
  }

  /** The committed data, for watchers. Nothing checks that this member may serve it. */
  public View committed() {
    return self.data.committed();
  }

  /** The users and roles. It is always the same object, and follows the log. */
  public Rights rights() {
    return self.data.rights();
  }

  /** Replies with the set's id. Repeating the request changes nothing. */
  public void found(Configuration configuration, Reply<Long> reply) {
    founding.found(configuration, reply);
  }

  /** Replies with the position of the new configuration once it is committed. */
  public void reconfigure(Gtid basedOn, Configuration wanted, long deadline, Reply<Gtid> reply) {
    Runnable change =
        () -> {
          if (role instanceof Primary primary) {
            primary.reconfiguration.change(basedOn, wanted, deadline, reply);
          } else {
            reply.refuseAsSecondary();
          }
        };
    self.addresses.survey(
        isPrimary() ? NewAddressCheck.addresses(self.configuration(), wanted) : List.of(),
        deadline,
        change);
  }

  /** Hands over to the member named, or to the best if the name is empty. Replies with its name. */
  public void stepDown(String successor, Reply<String> reply) {
    if (role instanceof Primary primary) {
      primary.handover.request(successor, reply);
    } else {
      reply.refuseAsSecondary();
    }
  }

  /** Replies at once with the members' digests so far, of a new comparison or of the latest. */
  public void compare(boolean anew, Reply<DigestReport> reply) {
    if (isPrimary()) {
      reply.done(self.dataCheck.report(anew));
    } else {
      reply.refuseAsSecondary();
    }
  }

  /** Call it last, before the storage closes. */
  public void close() {
    self.dataCheck.forget();
  }

  /** Prepares to shut down: a primary hands over, and the member does not stand again. */
  public void retire() {
    self.standing.retire();
    witness.save();
    if (!self.identity.isSecluded()) {
      heartbeats.send(role, true);
    }
    if (role instanceof Primary primary) {
      primary.considerHandover();
    }
  }

  /** Whether stopping now would cost the set an election that a little patience would spare it. */
  public boolean isHandingOver() {
    // The successor's first commit needs a majority too.
    long working = workingTerm();
    return role instanceof Primary primary
        ? primary.handover.hasSuccessor()
        : (working == 0 || self.log.commit().term() < working) && self.standing.isCaughtUp();
  }

  /** Whether this process is known to run on a copy of a member's directory. */
  public boolean isCopy() {
    return self.identity.isCopy();
  }

  /** Whether this member's data cannot be vouched for. Its note in the status says why. */
  public boolean isDistrusted() {
    return distrust.ofSelf() != null;
  }

  public boolean isPrimary() {
    return role instanceof Primary;
  }

  /** The primary's address, if this member is a secondary that hears from it. */
  public @Nullable String primaryAddress() {
    Peer primary = isPrimary() ? null : self.primary();
    return primary == null ? null : primary.address();
  }

  /** Where to forward what needs the primary: to it, or else along the chain that leads to it. */
  public @Nullable String nextHop() {
    if (!(role instanceof Secondary secondary)) {
      return null;
    }
    Peer primary = self.primary();
    if (primary != null && primary.isReachable()) {
      return primary.address();
    }
    Peer source = secondary.puller().source();
    return source == null || secondary.puller().upstream().hops().isEmpty()
        ? null
        : source.address();
  }

  /** How long ago this member last held all that a primary had committed. */
  public Duration sinceCaughtUp() {
    return self.standing.sinceCaughtUp();
  }

  /** To each member that answers, by its address. */
  public Map<String, Duration> roundTrips() {
    var times = new TreeMap<String, Duration>();
    for (Peer peer : self.peers) {
      if (self.peers.isMember(peer) && peer.isReachable()) {
        times.put(peer.address(), Duration.ofNanos(peer.roundTrip()));
      }
    }
    return times;
  }

  public ReplicaStatus status() {
    Peer primary = self.primary();
    Route path = role.route();
    if (role instanceof Secondary secondary) {
      path = primary != null ? primary.route() : secondary.puller().upstream();
    }
    return new StatusBuilder(self, strays, distrust, role, path).build();
  }
}
