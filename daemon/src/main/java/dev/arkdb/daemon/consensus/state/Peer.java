package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.log.Gtid;
import org.jspecify.annotations.Nullable;

/** What this member has last heard from another. It guides choices; no safety rests on it. */
public final class Peer {
  public final long id;
  private final Clock clock;
  private final long createdAt;
  private final String address;
  private long heardAt = Clock.NEVER;
  private long answeredAt = Clock.NEVER;
  private long roundTrip;
  private boolean disconnected;
  private Gtid last = Gtid.ZERO;
  private Gtid commit = Gtid.ZERO;
  private Route route = Route.NONE;
  private long source;
  private boolean fit;
  private boolean resting;
  private boolean replaced;
  private Message.@Nullable Plea plea;
  private Message.@Nullable Digest digest;
  private boolean differs;
  private long spareBytes = Long.MAX_VALUE;
  private long wentBackAt = Clock.NEVER;
  private long conflictedAt = Clock.NEVER;
  private long heartbeatSentAt = Clock.NEVER;
  private long shunnedAt = Clock.NEVER;
  private long refusedAt = Clock.NEVER;

  public Peer(long id, String address, Clock clock) {
    this.id = id;
    this.address = address;
    this.clock = clock;
    createdAt = clock.now();
  }

  public String address() {
    return address;
  }

  /** Takes the place of the same process at another address. */
  void takeOver(Peer alias) {
    last = alias.last;
    commit = alias.commit;
    route = alias.route;
    heardAt = alias.heardAt;
    answeredAt = alias.answeredAt;
    alias.disconnect();
  }

  public void heard() {
    heardAt = clock.now();
    disconnected = false;
    replaced = false;
  }

  public void answered() {
    answeredAt = clock.now();
  }

  public void update(Message.Heartbeat heartbeat) {
    last = heartbeat.last();
    commit = heartbeat.commit();
    route = heartbeat.route();
    source = heartbeat.source();
    fit = heartbeat.fit();
    resting = heartbeat.resting();
    plea = heartbeat.plea();
    digest = heartbeat.digest();
    differs = heartbeat.differs();
    spareBytes = heartbeat.spareBytes();
    wentBackAt = Clock.NEVER;
    long sample = clock.now() - heartbeat.stamp();
    // A steady trickle of very late replies must not keep a primary in office.
    if (heartbeat.reply() && sample >= 0 && clock.within(heartbeat.stamp(), 2)) {
      answered();
      // Queues only ever add to a sample, so the estimate falls at once and rises slowly.
      roundTrip = roundTrip == 0 ? sample : Math.min(sample, roundTrip + (sample - roundTrip) / 8);
    }
  }

  public void disconnect() {
    disconnected = true;
    route = Route.NONE;
  }

  /** Says that its address is answered by another disk or another set. */
  public void foundReplaced() {
    disconnect();
    replaced = true;
  }

  /** Says that its count is lower than it was, and that it does not know so yet (R2). */
  public void foundGoneBack() {
    wentBackAt = clock.now();
  }

  public boolean isInDoubt() {
    return hasJustGoneBack() || (plea != null && plea.inDoubt());
  }

  public boolean hasJustGoneBack() {
    return clock.within(wentBackAt, 1);
  }

  /** As {@link Storage.Space} has them. */
  public long spareBytes() {
    return spareBytes;
  }

  /** Says that it has committed an entry which this member lacks, though its log is not ahead. */
  public void conflicted() {
    conflictedAt = clock.now();
  }

  public boolean isInConflict() {
    return clock.within(conflictedAt, 3);
  }

  public Message.@Nullable Plea plea() {
    return plea;
  }

  public Message.@Nullable Digest digest() {
    return digest;
  }

  /** Whether its data differed from the other members', when it was last heard. */
  public boolean differs() {
    return differs;
  }

  /** Takes the path to the primary that it has sent with its log. */
  public void offers(Route path) {
    route = path;
  }

  /** Says that it asks for ballots, and so has no path to a primary. */
  public void stood() {
    route = Route.NONE;
  }

  /** Says that this member has denied it a vote. */
  public void refuse() {
    refusedAt = clock.now();
  }

  public boolean wasJustRefused() {
    return clock.within(refusedAt, 0.1);
  }

  public void endsAt(Gtid end) {
    last = end;
  }

  /** Passes it over as a source for a while. */
  public void shun() {
    shunnedAt = clock.now();
  }

  public void heartbeatSent() {
    heartbeatSentAt = clock.now();
  }

  public long heartbeatSentAt() {
    return heartbeatSentAt;
  }

  public Gtid last() {
    return last;
  }

  public Gtid commit() {
    return commit;
  }

  public Route route() {
    return route;
  }

  /** Whom it pulls from, or 0. */
  public long source() {
    return source;
  }

  public boolean isFit() {
    return fit;
  }

  public boolean isResting() {
    return resting;
  }

  public boolean isReplaced() {
    return replaced;
  }

  public long roundTrip() {
    return roundTrip;
  }

  public boolean isHeard() {
    return !disconnected && clock.within(heardAt, 1);
  }

  /** Whether it has answered lately, even if the connection has closed since. */
  boolean hasAnswered() {
    return clock.within(answeredAt, 1);
  }

  public boolean isReachable() {
    return !disconnected && hasAnswered();
  }

  /** One that has not yet had time to answer gets the benefit of the doubt. */
  public boolean isBelievedUp() {
    return !disconnected && clock.within(Math.max(heardAt, createdAt), 1);
  }

  public boolean isLongSilent() {
    return !clock.within(Math.max(heardAt, createdAt), 3);
  }

  public boolean isShunned() {
    return clock.within(shunnedAt, 2);
  }
}
