package dev.arkdb.daemon.consensus.replication;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import java.util.Comparator;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Chooses whom a secondary pulls from: its sync source, in the words of the paper. */
final class SyncSourceChooser {
  private final Context self;

  SyncSourceChooser(Context self) {
    this.self = self;
  }

  @Nullable Peer choose(@Nullable Peer current) {
    Peer primary = self.primary();
    if (primary != null && !primary.isReachable()) {
      primary = null;
    }
    if (primary != null && !primary.isShunned()) {
      Peer relay = self.settings.chaining() ? relay(primary) : null;
      return relay != null ? relay : primary;
    }
    if (current != null && leadsToPrimary(current)) {
      return current;
    }
    Peer nearest = best(this::leadsToPrimary, Comparator.comparingLong(Peer::roundTrip));
    if (nearest != null || primary != null) {
      return nearest != null ? nearest : primary;
    }
    // With no primary to be found, any member ahead will do. This is how a veto is met (E7).
    if (current != null && isAhead(current)) {
      return current;
    }
    return best(
        this::isAhead, Comparator.comparing(peer -> peer.last(), Comparator.reverseOrder()));
  }

  /**
   * The member that brings the log into this data center. Those in the primary's own data center
   * pull from it directly, so a chain never slows a majority there. A member relies only on one
   * before it in the configuration, which rules out cycles, unless it has much to catch up on.
   */
  private @Nullable Peer relay(Peer primary) {
    Configuration configuration = self.configuration();
    Member me = configuration.member(self.id);
    Member head = configuration.member(primary.id);
    if (me == null || head == null || me.dataCenter().equals(head.dataCenter())) {
      return null;
    }
    for (Member member : configuration.members()) {
      if (member.id() == self.id && self.standing.isCaughtUp()) {
        return null;
      }
      Peer peer = self.peers.get(member.id());
      if (peer != null && member.dataCenter().equals(me.dataCenter()) && leadsToPrimary(peer)) {
        return peer;
      }
    }
    return null;
  }

  private boolean leadsToPrimary(Peer peer) {
    return isUsable(peer)
        && peer.route().isCurrent(self.maxKnownTermId())
        && !peer.route().passesThrough(self.id);
  }

  private boolean isAhead(Peer peer) {
    return isUsable(peer) && peer.last().isAfter(self.log.last());
  }

  private static boolean isUsable(Peer peer) {
    return peer.isReachable() && !peer.isShunned();
  }

  private @Nullable Peer best(Predicate<Peer> eligible, Comparator<Peer> order) {
    Peer best = null;
    for (Peer peer : self.peers) {
      if (eligible.test(peer) && (best == null || order.compare(peer, best) < 0)) {
        best = peer;
      }
    }
    return best;
  }
}
