package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Member;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes the set for people and for the operator. */
final class Reporter {
  private final Context self;
  private final Role role;
  private final Configuration configuration;
  private final Route path;
  private final Whereabouts whereabouts;

  /** The path is this member's own to the primary, or NONE. */
  Reporter(Context self, Role role, Route path) {
    this.self = self;
    this.role = role;
    this.path = path;
    configuration = self.configuration();
    whereabouts = new Whereabouts(self);
  }

  Report report() {
    Report.Standing own = own();
    boolean led = !path.hops().isEmpty();
    return new Report(
        configuration.setId(),
        led ? path.term() : self.maxKnownTermId(),
        led ? path.primary() : 0,
        own,
        configuration.members().stream().map(m -> m.id() == self.id ? own : other(m)).toList(),
        configuration,
        self.log.configurationGtid(),
        role instanceof Primary primary
            ? !primary.membership.isSettled()
            : !self.log.isConfigurationSettled(),
        Stream.concat(
                ConfigurationRules.warnings(configuration).stream(),
                whereabouts.warnings().stream())
            .toList());
  }

  private Report.Standing own() {
    Member member = self.isRemoved() ? null : configuration.member(self.id);
    boolean caughtUp = !role.route().hops().isEmpty();
    Peer source = role instanceof Secondary secondary ? secondary.puller().source() : null;
    return new Report.Standing(
        member != null ? member : new Member("", self.id, self.address, new TreeMap<>(), false, 0),
        member == null ? Report.State.JOINING : state(self.id, caughtUp),
        self.log.last(),
        self.log.commit(),
        source == null ? 0 : source.id,
        caughtUp,
        ownNote(member),
        self.release);
  }

  private String ownNote(@Nullable Member member) {
    if (self.secluded) {
      return "Its directory is a copy from a set at other addresses, so it contacts nobody.";
    }
    if (self.isCopy()) {
      return "This process runs on a copy of its directory. The member itself answers at "
          + self.seat()
          + ".";
    }
    if (self.log.isFull()) {
      return "Its disk is full, so it takes no entries. Make room, and it goes on by itself.";
    }
    if (self.log.isStalled()) {
      return "Its disk does not finish syncing.";
    }
    if (self.log.hasStoppedApplying()) {
      return "Its disk does not finish a checkpoint, so it applies no entries. Check the disk.";
    }
    if (role instanceof Secondary secondary && secondary.puller().isCopyingSnapshot()) {
      return "Copying a snapshot.";
    }
    if (self.isRemoved()) {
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
    return whereabouts.ownNote(member);
  }

  private Report.Standing other(Member member) {
    Peer peer = self.peers.of(member);
    Greeting greeting = self.addresses.at(member.address());
    Release release = greeting == null ? null : greeting.release();
    if (peer.replaced && self.strays.of(member.id()).isEmpty()) {
      String note =
          "Its address is answered by another disk, which does not vote. Remove the member and add"
              + " it again.";
      return new Report.Standing(
          member, Report.State.JOINING, Gtid.ZERO, Gtid.ZERO, 0, false, note, null);
    }
    if (Levels.isTooOld(self.addresses.nowAt(member.address()), configuration)) {
      String note =
          "Its release does not support the set's feature level %s, so it takes no part. Upgrade it."
              .formatted(configuration.level());
      return new Report.Standing(
          member, Report.State.JOINING, peer.last, peer.commit, 0, false, note, release);
    }
    Gtid acknowledged =
        role instanceof Primary primary ? primary.acknowledgements.of(peer.id) : Gtid.ZERO;
    Gtid last = Gtid.max(peer.last, acknowledged);
    if (!peer.isHeard()) {
      String note =
          acknowledged.isAfter(peer.last)
                  && peer.isLongSilent()
                  && acknowledged.equals(self.log.last())
              ? "It holds the latest entry, though it cannot be reached from here."
              : whereabouts.note(member);
      return new Report.Standing(
          member, Report.State.UNREACHABLE, last, peer.commit, 0, false, note, release);
    }
    boolean caughtUp =
        peer.route.isCurrent(self.maxKnownTermId()) || acknowledged.equals(self.log.last());
    return new Report.Standing(
        member, state(peer.id, caughtUp), last, peer.commit, peer.source, caughtUp, "", release);
  }

  private Report.State state(long id, boolean caughtUp) {
    if (path.hops().isEmpty()) {
      return Report.State.SECONDARY;
    }
    if (path.primary() == id) {
      return Report.State.PRIMARY;
    }
    return caughtUp ? Report.State.SECONDARY : Report.State.JOINING;
  }
}
