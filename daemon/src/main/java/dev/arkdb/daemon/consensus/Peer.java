package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Gtid;

/** What this member has last heard from another. It guides choices; no safety rests on it. */
final class Peer {
  final long id;
  Gtid last = Gtid.ZERO;
  Gtid commit = Gtid.ZERO;
  Route route = Route.NONE;
  long source;
  boolean fit;
  boolean resting;

  /** Whether its address is answered by another disk or another set. */
  boolean replaced;

  long heartbeatSentAt = Clock.NEVER;
  long shunnedAt = Clock.NEVER;

  private final Clock clock;
  private final long createdAt;
  private final String address;
  private long heardAt = Clock.NEVER;
  private long answeredAt = Clock.NEVER;
  private long roundTrip;
  private boolean disconnected;

  Peer(long id, String address, Clock clock) {
    this.id = id;
    this.address = address;
    this.clock = clock;
    createdAt = clock.now();
  }

  String address() {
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

  void heard() {
    heardAt = clock.now();
    disconnected = false;
    replaced = false;
  }

  void answered() {
    answeredAt = clock.now();
  }

  void update(Message.Heartbeat heartbeat) {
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

  void disconnect() {
    disconnected = true;
    route = Route.NONE;
  }

  long roundTrip() {
    return roundTrip;
  }

  boolean isHeard() {
    return !disconnected && clock.within(heardAt, 1);
  }

  /** Whether it has answered lately, even if the connection has closed since. */
  boolean hasAnswered() {
    return clock.within(answeredAt, 1);
  }

  boolean isReachable() {
    return !disconnected && hasAnswered();
  }

  /** One that has not yet had time to answer gets the benefit of the doubt. */
  boolean isBelievedUp() {
    return !disconnected && clock.within(Math.max(heardAt, createdAt), 1);
  }

  boolean isLongSilent() {
    return !clock.within(Math.max(heardAt, createdAt), 3);
  }

  boolean isShunned() {
    return clock.within(shunnedAt, 2);
  }
}
