package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.log.Gtid;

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
