package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Member;
import dev.arkdb.daemon.consensus.log.Storage;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a member has in every role. */
final class Context {
  final long id;
  final String address;
  final Settings settings;
  final Clock clock;
  final Oplog log;
  final Peers peers;
  final Waits waits;
  final RandomGenerator random;

  /** The set that has asked for this member, while its own log names none. */
  long tentativeSetId;

  boolean retiring;
  long caughtUpAt = Clock.NEVER;
  long toldRemovedAt = Clock.NEVER;
  long askedToStepDownAt = Clock.NEVER;

  private final Effects effects;
  private long heardTermId;

  Context(
      String address,
      Settings settings,
      Storage storage,
      Effects effects,
      RandomGenerator random,
      long now) {
    this.id = storage.storageId();
    this.address = address;
    this.settings = settings;
    this.effects = effects;
    this.random = random;
    clock = new Clock(settings.electionTimeout(), now);
    log = new Oplog(storage, settings, clock);
    peers = new Peers(id, clock);
    waits = new Waits(clock);
  }

  Configuration configuration() {
    return log.configuration();
  }

  long setId() {
    long logged = configuration().setId();
    return logged != 0 ? logged : tentativeSetId;
  }

  long maxKnownTermId() {
    return Math.max(heardTermId, log.maxVotedTermId());
  }

  void learnTerm(long term) {
    heardTermId = Math.max(heardTermId, term);
  }

  @Nullable Peer primary() {
    return peers.primary(maxKnownTermId());
  }

  /** The news lapses unless it is repeated, because it may have come from a deposed primary. */
  boolean isRemoved() {
    return clock.within(toldRemovedAt, 3);
  }

  boolean mayStand() {
    return configuration().isVoter(id)
        && !retiring
        && !isRemoved()
        && !log.isStalled()
        && !log.hasStoppedApplying()
        && !log.isFull();
  }

  void send(Peer to, Message message) {
    send(to.address(), new Envelope(setId(), id, address, to.id, message));
  }

  void send(String to, Envelope envelope) {
    effects.send(to, envelope);
  }

  void note(Effects.Event event, String text) {
    effects.note(event, text);
  }

  String nameOf(Peer peer) {
    Member member = configuration().member(peer.id);
    return member == null ? peer.address() : member.name();
  }
}
