package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Member;
import java.util.Iterator;
import java.util.LinkedHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The other members of the configuration, and whoever else in the set has spoken lately: a member
 * that is behind must be able to follow a primary that its own log does not yet name.
 */
final class Peers implements Iterable<Peer> {
  private final LinkedHashMap<Long, Peer> peers = new LinkedHashMap<>();
  private final long self;
  private final Clock clock;

  Peers(long self, Clock clock) {
    this.self = self;
    this.clock = clock;
  }

  @Nullable Peer get(long id) {
    return peers.get(id);
  }

  Peer of(long id, String address) {
    return peers.computeIfAbsent(id, key -> new Peer(id, address, clock));
  }

  Peer of(Member member) {
    return of(member.id(), member.address());
  }

  /** Takes in the configuration's members, and forgets outsiders that have fallen silent. */
  void follow(Configuration configuration) {
    for (Member member : configuration.everyone()) {
      if (member.id() != self) {
        of(member).configure(member.address());
      }
    }
    peers.values().removeIf(peer -> peer.isLongSilent() && configuration.member(peer.id) == null);
  }

  /** The primary, if this member hears from it directly. */
  @Nullable Peer primary(long maxKnownTermId) {
    for (Peer peer : peers.values()) {
      if (peer.route.hops().size() == 1 && peer.route.isCurrent(maxKnownTermId) && peer.isHeard()) {
        return peer;
      }
    }
    return null;
  }

  /** Whether this member and those that answer it are a majority. */
  boolean majorityAnswers(Configuration configuration) {
    return configuration.isMajority(
        id -> {
          Peer peer = peers.get(id);
          return id == self || (peer != null && peer.hasAnswered());
        });
  }

  @Override
  public Iterator<Peer> iterator() {
    return peers.values().iterator();
  }
}
