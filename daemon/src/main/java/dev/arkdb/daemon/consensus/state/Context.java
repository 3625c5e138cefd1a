package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.StateMachine;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.stored.Storage;
import java.time.Instant;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a member has in every role. Each part owns its facts, and changes them only through its own
 * methods.
 */
public final class Context {
  /** This member's storage id. */
  public final long id;

  public final OwnIdentity identity;
  public final Standing standing;
  public final Doubt doubt;
  public final DataCheck dataCheck;
  public final Settings settings;
  public final Clock clock;
  public final ReplicaLog log;
  public final StateMachine data;
  public final Peers peers;
  public final Waits waits;
  public final AddressBook addresses;
  public final RandomGenerator random;

  private final Effects effects;
  private long heardTermId;

  public Context(
      String address,
      Release release,
      Settings settings,
      Storage storage,
      Effects effects,
      RandomGenerator random,
      long now) {
    this.id = storage.storageId();
    this.settings = settings;
    this.effects = effects;
    this.random = random;
    clock = new Clock(settings.electionTimeout(), now);
    data = StateMachine.over(storage);
    log = new ReplicaLog(storage, data, settings, clock);
    waits = new Waits(clock);
    addresses = new AddressBook(clock, waits, effects::dial);
    peers = new Peers(id, log, addresses, clock);
    identity = new OwnIdentity(random.nextLong() | 1, address, release, log, addresses, clock);
    standing = new Standing(clock);
    doubt = new Doubt(log, random, effects, identity.process);
    dataCheck = new DataCheck(this, now);
  }

  public Configuration configuration() {
    return log.configuration();
  }

  public long maxKnownTermId() {
    return Math.max(heardTermId, log.maxVotedTermId());
  }

  public void learnTerm(long term) {
    heardTermId = Math.max(heardTermId, term);
  }

  public @Nullable Peer primary() {
    return peers.primary(maxKnownTermId());
  }

  public void send(Peer to, Message message) {
    effects.send(to.address(), envelope(identity.setId(), id, identity.seat(), to.id, message));
  }

  public boolean isSending(Peer to) {
    return effects.isSending(to.address());
  }

  /** Tells a sender, in the name of the member that it wanted, that another is at the address. */
  public void disown(Envelope sent) {
    effects.send(
        sent.fromAddress(),
        envelope(sent.setId(), sent.to(), identity.address, sent.from(), new Message.Stranger()));
  }

  private Envelope envelope(long setId, long from, String fromAddress, long to, Message message) {
    return new Envelope(
        setId,
        from,
        fromAddress,
        identity.process,
        identity.address,
        doubt.firstCount(),
        doubt.count(),
        to,
        message);
  }

  public void note(Effects.Event event, String text) {
    effects.note(event, text);
  }

  /** An entry of this member's own. Its time is never below an earlier entry's. */
  public Entry entry(Gtid gtid, Entry.Body body, String caller) {
    int level = (body instanceof Configuration next ? next : configuration()).level();
    return level < Entry.SIGNED
        ? new Entry(gtid, body)
        : new Entry(gtid, body, Math.max(wallClock().toEpochMilli(), log.latestTime()), caller);
  }

  public Instant wallClock() {
    return effects.wallClock();
  }

  public String nameOf(Peer peer) {
    Member member = configuration().member(peer.id);
    return member == null ? peer.address() : member.name();
  }
}
