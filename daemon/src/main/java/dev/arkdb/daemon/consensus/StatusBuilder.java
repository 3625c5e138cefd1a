package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.identity.CopyAndMoveWarnings;
import dev.arkdb.daemon.consensus.identity.Distrust;
import dev.arkdb.daemon.consensus.identity.StrayProcesses;
import dev.arkdb.daemon.consensus.membership.ConfigurationRules;
import dev.arkdb.daemon.consensus.membership.FeatureLevels;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes the set for people and for the operator. */
final class StatusBuilder {
  private final Context self;
  private final StrayProcesses strays;
  private final Distrust distrust;
  private final Role role;
  private final Configuration configuration;
  private final Route path;
  private final CopyAndMoveWarnings copiesAndMoves;

  /** The path is this member's own to the primary, or NONE. */
  StatusBuilder(Context self, StrayProcesses strays, Distrust distrust, Role role, Route path) {
    this.distrust = distrust;
    this.self = self;
    this.strays = strays;
    this.role = role;
    this.path = path;
    configuration = self.configuration();
    copiesAndMoves = new CopyAndMoveWarnings(self, strays);
  }

  ReplicaStatus build() {
    ReplicaStatus.OfMember own = own();
    boolean led = !path.hops().isEmpty();
    return new ReplicaStatus(
        configuration.setId(),
        led ? path.term() : self.maxKnownTermId(),
        led ? path.primary() : 0,
        own,
        configuration.members().stream().map(m -> m.id() == self.id ? own : other(m)).toList(),
        configuration,
        self.log.configurationGtid(),
        role instanceof Primary primary
            ? !primary.reconfiguration.isSettled()
            : !self.log.isConfigurationSettled(),
        distrust.inDoubt(),
        distrust.differing(),
        self.data.loss(),
        role instanceof Primary primary ? primary.author.requiredConcerns() : Map.of(),
        Stream.of(
                distrust.warnings(led),
                ConfigurationRules.warnings(configuration),
                copiesAndMoves.warnings())
            .flatMap(List::stream)
            .toList());
  }

  private ReplicaStatus.OfMember own() {
    Member member = self.standing.isRemoved() ? null : configuration.member(self.id);
    boolean caughtUp = !role.route().hops().isEmpty();
    Peer source = role instanceof Secondary secondary ? secondary.puller().source() : null;
    return new ReplicaStatus.OfMember(
        member != null
            ? member
            : new Member("", self.id, self.identity.address, new TreeMap<>(), false, 0),
        member == null || self.doubt.isInDoubt()
            ? ReplicaStatus.State.JOINING
            : state(self.id, caughtUp),
        self.log.last(),
        self.log.commit(),
        source == null ? 0 : source.id,
        caughtUp,
        ownNote(member),
        self.identity.release);
  }

  private String ownNote(@Nullable Member member) {
    if (self.identity.isSecluded()) {
      return "Its directory is a copy from a set at other addresses, so it contacts nobody.";
    }
    if (self.identity.isCopy()) {
      return "This process runs on a copy of its directory. The member itself answers at "
          + self.identity.seat()
          + ".";
    }
    String distrusted = member == null ? null : distrust.ofSelf();
    if (distrusted != null) {
      return distrusted;
    }
    if (self.log.isFull()) {
      return ReplicaStatus.FULL_DISK
          + ", so it takes no entries. Make room, and it goes on by itself.";
    }
    if (self.log.isStalled()) {
      return "Its disk does not finish syncing.";
    }
    if (self.log.isApplyingHung()) {
      return "Its disk does not finish writing the data, so it applies no entries. Check the disk.";
    }
    if (self.log.isNearlyFull()) {
      return ReplicaStatus.FULL_DISK
          + " but for the room that deletes need, so as primary it takes only"
          + " those. Delete keys, or make room.";
    }
    if (self.log.hasStoppedApplying()) {
      return "Its disk is slower than the writes, so they wait. Write less, or give it a faster"
          + " one.";
    }
    if (role instanceof Secondary secondary && secondary.puller().isCopyingSnapshot()) {
      return "Copying a snapshot.";
    }
    if (self.standing.isRemoved()) {
      return "It is not in the set's configuration. Add it with `ark member add`, or stop it.";
    }
    if (configuration.setId() == 0) {
      return self.log.last().equals(Gtid.ZERO)
          ? "It is empty and in no set. Found one with `ark init`, or add it with `ark member add`."
          : "It holds restored data. Found a set on it with `ark init`; it joins no other.";
    }
    if (member == null) {
      return "Its log does not yet name it as a member.";
    }
    return copiesAndMoves.ownNote(member);
  }

  private ReplicaStatus.OfMember other(Member member) {
    Peer peer = self.peers.of(member);
    Greeting greeting = self.addresses.at(member.address());
    Release release = greeting == null ? null : greeting.release();
    if (peer.isReplaced() && strays.of(member.id()).isEmpty()) {
      String note =
          "Its address is answered by another disk, which does not vote. Remove the member and add"
              + " it again.";
      return new ReplicaStatus.OfMember(
          member, ReplicaStatus.State.JOINING, Gtid.ZERO, Gtid.ZERO, 0, false, note, null);
    }
    if (FeatureLevels.isTooOld(self.addresses.nowAt(member.address()), configuration)) {
      String note =
          "Its release does not support the set's feature level %s, so it takes no part. Upgrade it."
              .formatted(configuration.level());
      return new ReplicaStatus.OfMember(
          member, ReplicaStatus.State.JOINING, peer.last(), peer.commit(), 0, false, note, release);
    }
    Gtid acknowledged =
        role instanceof Primary primary ? primary.acknowledgements.of(peer.id) : Gtid.ZERO;
    Gtid last = Gtid.max(peer.last(), acknowledged);
    if (peer.isInDoubt() && (peer.isHeard() || peer.hasJustGoneBack())) {
      return new ReplicaStatus.OfMember(
          member,
          ReplicaStatus.State.JOINING,
          peer.last(),
          peer.commit(),
          0,
          false,
          Distrust.IN_DOUBT,
          release);
    }
    if (!peer.isHeard()) {
      String note =
          acknowledged.isAfter(peer.last())
                  && peer.isLongSilent()
                  && acknowledged.equals(self.log.last())
              ? "It holds the latest entry, though it cannot be reached from here."
              : copiesAndMoves.note(member);
      return new ReplicaStatus.OfMember(
          member, ReplicaStatus.State.UNREACHABLE, last, peer.commit(), 0, false, note, release);
    }
    boolean caughtUp =
        peer.route().isCurrent(self.maxKnownTermId()) || acknowledged.equals(self.log.last());
    return new ReplicaStatus.OfMember(
        member,
        state(peer.id, caughtUp),
        last,
        peer.commit(),
        peer.source(),
        caughtUp,
        peer.differs() ? Distrust.DIFFERS : "",
        release);
  }

  private ReplicaStatus.State state(long id, boolean caughtUp) {
    if (path.hops().isEmpty()) {
      return ReplicaStatus.State.SECONDARY;
    }
    if (path.primary() == id) {
      return ReplicaStatus.State.PRIMARY;
    }
    return caughtUp ? ReplicaStatus.State.SECONDARY : ReplicaStatus.State.JOINING;
  }
}
