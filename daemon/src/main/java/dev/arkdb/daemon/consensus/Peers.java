package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Member;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The other members of the configuration, and whoever else in the set has spoken lately: a member
 * that is behind must be able to follow a primary that its own log does not yet name, or names at
 * another address. A peer is a storage id at an address (M8).
 */
final class Peers implements Iterable<Peer> {
  private final List<Peer> peers = new ArrayList<>();
  private final long self;
  private final Oplog log;
  private final Clock clock;

  Peers(long self, Oplog log, Clock clock) {
    this.self = self;
    this.log = log;
    this.clock = clock;
  }

  /** The member with this id, at its configured address. */
  @Nullable Peer get(long id) {
    Member member = log.configuration().member(id);
    return member == null || id == self ? null : of(member);
  }

  Peer of(long id, String address) {
    Peer namesake = null;
    for (Peer peer : peers) {
      if (peer.id == id) {
        if (peer.address().equals(address)) {
          return peer;
        }
        namesake = peer;
      }
    }
    Peer peer = namesake == null ? new Peer(id, address, clock) : namesake.at(address);
    peers.add(peer);
    return peer;
  }

  Peer of(Member member) {
    return of(member.id(), member.address());
  }

  boolean isMember(Peer peer) {
    Member member = log.configuration().member(peer.id);
    return member != null && member.address().equals(peer.address());
  }

  /** A process that is now heard under one of its addresses is no longer heard under the others. */
  void retireAliases(Peer heard, Predicate<String> leadsToIt) {
    for (Peer other : peers) {
      if (other.id == heard.id
          && !other.address().equals(heard.address())
          && leadsToIt.test(other.address())) {
        other.disconnect();
      }
    }
  }

  boolean hasAddress(String address) {
    return peers.stream().anyMatch(peer -> peer.address().equals(address));
  }

  /** Takes in the configuration's members, and forgets outsiders that have fallen silent. */
  void follow() {
    for (Member member : log.configuration().everyone()) {
      if (member.id() != self) {
        of(member);
      }
    }
    peers.removeIf(peer -> peer.isLongSilent() && !isMember(peer));
  }

  /** The primary, if this member hears from it directly. */
  @Nullable Peer primary(long maxKnownTermId) {
    for (Peer peer : peers) {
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
          Peer peer = get(id);
          return id == self || (peer != null && peer.hasAnswered());
        });
  }

  /** Goes over a copy, since looking a member up may add it. */
  @Override
  public Iterator<Peer> iterator() {
    return List.copyOf(peers).iterator();
  }
}
