package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The other members of the configuration, and whoever else in the set has spoken lately: a member
 * that is behind must be able to follow a primary that its own log does not yet name, or names at
 * another address. A peer is a storage id at an address (M8).
 */
public final class Peers implements Iterable<Peer> {
  private final long self;
  private final ReplicaLog log;
  private final AddressBook addresses;
  private final Clock clock;

  /** Replaced and never changed, since looking a member up may add it in the middle of a loop. */
  private List<Peer> peers = List.of();

  Peers(long self, ReplicaLog log, AddressBook addresses, Clock clock) {
    this.addresses = addresses;
    this.self = self;
    this.log = log;
    this.clock = clock;
  }

  /** The member with this id, at its configured address. */
  public @Nullable Peer get(long id) {
    Member member = log.configuration().member(id);
    return member == null || id == self ? null : of(member);
  }

  public Peer of(long id, String address) {
    for (Peer peer : peers) {
      if (peer.id == id && peer.address().equals(address)) {
        return peer;
      }
    }
    var peer = new Peer(id, address, clock);
    peers = Stream.concat(peers.stream(), Stream.of(peer)).toList();
    mergeAliases(peer);
    return peer;
  }

  public Peer of(Member member) {
    return of(member.id(), member.address());
  }

  public boolean isMember(Peer peer) {
    Member member = log.configuration().member(peer.id);
    return member != null && member.address().equals(peer.address());
  }

  /** A process that gets a second address stays in touch, and is then known by that one alone. */
  public void mergeAliases(Peer latest) {
    for (Peer other : peers) {
      if (other.id == latest.id
          && !other.equals(latest)
          && other.isHeard()
          && addresses.leadToOneProcess(other.address(), latest.address())) {
        latest.takeOver(other);
      }
    }
  }

  public boolean hasAddress(String address) {
    return peers.stream().anyMatch(peer -> peer.address().equals(address));
  }

  /** Takes in the configuration's members, and forgets outsiders that have fallen silent. */
  public void follow() {
    for (Member member : log.configuration().everyone()) {
      if (member.id() != self) {
        of(member);
      }
    }
    if (peers.stream().anyMatch(this::isGone)) {
      peers = peers.stream().filter(peer -> !isGone(peer)).toList();
    }
  }

  private boolean isGone(Peer peer) {
    return peer.isLongSilent() && !isMember(peer);
  }

  /** The primary, if this member hears from it directly. */
  @Nullable Peer primary(long maxKnownTermId) {
    for (Peer peer : peers) {
      if (peer.route().hops().size() == 1
          && peer.route().isCurrent(maxKnownTermId)
          && peer.isHeard()) {
        return peer;
      }
    }
    return null;
  }

  /** Whether this member and those that answer it are a majority. */
  public boolean majorityAnswers(Configuration configuration) {
    return configuration.isMajority(
        id -> {
          Peer peer = get(id);
          return id == self || (peer != null && peer.hasAnswered());
        });
  }

  @Override
  public Iterator<Peer> iterator() {
    return peers.iterator();
  }
}
