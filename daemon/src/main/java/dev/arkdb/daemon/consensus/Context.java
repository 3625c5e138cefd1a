package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Member;
import dev.arkdb.daemon.consensus.log.Storage;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a member has in every role. */
final class Context {
  final long id;
  final long process;

  /** Where this process believes that it listens. */
  final String address;

  final Release release;
  final Settings settings;
  final Clock clock;
  final Oplog log;
  final Peers peers;
  final Waits waits;
  final Addresses addresses;
  final Strays strays;
  final RandomGenerator random;

  /** The set that has asked for this member, while its own log names none. */
  long tentativeSetId;

  /** Whether the directory is known to be a copy, so that the process must contact nobody. */
  boolean secluded;

  boolean retiring;
  long caughtUpAt = Clock.NEVER;
  long toldRemovedAt = Clock.NEVER;
  long askedToStepDownAt = Clock.NEVER;

  private final Effects effects;
  private final long startedAt;
  private long heardTermId;

  Context(
      String address,
      Release release,
      Settings settings,
      Storage storage,
      Effects effects,
      RandomGenerator random,
      long now) {
    this.id = storage.storageId();
    this.address = address;
    this.release = release;
    this.settings = settings;
    this.effects = effects;
    this.random = random;
    clock = new Clock(settings.electionTimeout(), now);
    log = new Oplog(storage, settings, clock);
    waits = new Waits(clock);
    addresses = new Addresses(clock, waits, effects::dial);
    peers = new Peers(id, log, addresses, clock);
    strays = new Strays(clock);
    process = random.nextLong() | 1;
    startedAt = now;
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

  /** Where this member's configuration puts it. It stays where it was until a move has ended. */
  String seat() {
    Member old = configuration().oldVoter(id);
    Member me = old != null ? old : configuration().member(id);
    return me == null ? address : me.address();
  }

  /** Whether this member's configured address leads to another process with its storage id. */
  boolean isCopy() {
    Greeting seated = addresses.at(seat());
    return secluded || (seated != null && seated.id() == id && seated.process() != process);
  }

  boolean hasJustStarted() {
    return clock.within(startedAt, Addresses.PATIENCE);
  }

  /**
   * Voters check a candidate's address. An only voter has none, so it tries the address itself. No
   * answer proves nothing, since many a machine cannot dial its own outer address (M8).
   */
  private boolean mayBeCopy() {
    return isCopy()
        || (hasJustStarted()
            && configuration().isMajority(voter -> voter == id)
            && !addresses.isTried(seat()));
  }

  boolean mayStand() {
    return configuration().isVoter(id)
        && !configuration().isMoving(id)
        && !mayBeCopy()
        && !retiring
        && !isRemoved()
        && !log.isStalled()
        && !log.hasStoppedApplying()
        && !log.isFull();
  }

  void send(Peer to, Message message) {
    effects.send(to.address(), new Envelope(setId(), id, seat(), process, address, to.id, message));
  }

  boolean isSending(Peer to) {
    return effects.isSending(to.address());
  }

  /** Tells a sender, in the name of the member that it wanted, that another is at the address. */
  void disown(Envelope sent) {
    var stranger = new Message.Stranger();
    effects.send(
        sent.fromAddress(),
        new Envelope(sent.setId(), sent.to(), address, process, address, sent.from(), stranger));
  }

  Greeting greeting() {
    boolean restored = configuration().setId() == 0 && !log.last().equals(Gtid.ZERO);
    return new Greeting(process, id, release, restored);
  }

  void note(Effects.Event event, String text) {
    effects.note(event, text);
  }

  String nameOf(Peer peer) {
    Member member = configuration().member(peer.id);
    return member == null ? peer.address() : member.name();
  }
}
