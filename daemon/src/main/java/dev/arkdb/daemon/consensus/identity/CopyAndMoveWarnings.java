package dev.arkdb.daemon.consensus.identity;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Member;
import java.util.ArrayList;
import java.util.List;

/** Tells people of copies, and of members that are not where the configuration puts them (M8). */
public final class CopyAndMoveWarnings {
  private final Context self;
  private final StrayProcesses strays;

  public CopyAndMoveWarnings(Context self, StrayProcesses strays) {
    this.strays = strays;
    this.self = self;
  }

  /** Empty unless this process seems to have moved. */
  public String ownNote(Member member) {
    return isDisplaced()
        ? "It listens at %s, but the set knows it at %s. If it has moved, run: %s"
            .formatted(
                self.identity.address,
                self.identity.seat(),
                moveCommand(member, self.identity.address))
        : "";
  }

  public List<String> warnings() {
    var warnings = new ArrayList<String>();
    for (Member member : self.configuration().members()) {
      Peer peer = self.peers.get(member.id());
      for (String stray : strays.of(member.id())) {
        if (peer == null || peer.isHeard()) {
          warnings.add(twin(member, stray));
        } else if (!stray.equals(member.address())) {
          warnings.add(displaced(member, stray));
        }
      }
    }
    return warnings;
  }

  /** Of a member that is not heard. It is no warning, since a restarted pod's name lags behind. */
  public String note(Member member) {
    return strays.of(member.id()).contains(member.address())
        ? "It calls, but its address does not lead to it from here, so it does not count. Check the"
            + " name and the network."
        : "";
  }

  private static String twin(Member member, String address) {
    String where = address.equals(member.address()) ? "elsewhere, and claims to be at" : "at";
    return ("A copy of member %s runs %s %s. It does not count, because the member is the process"
            + " at %s. Stop the copy, or make it a set of its own with `ark recover`.")
        .formatted(member.name(), where, address, member.address());
  }

  private static String displaced(Member member, String address) {
    return ("Member %s does not answer at %s, and the process with its directory at %s does not"
            + " count. If that is a copy, stop it. If the member has moved, run: %s")
        .formatted(member.name(), member.address(), address, moveCommand(member, address));
  }

  static String moveCommand(Member member, String address) {
    return "ark member set " + quoted(member.name()) + " --address " + quoted(address);
  }

  /** The command is there to be pasted into a shell. */
  private static String quoted(String word) {
    return word.matches("[A-Za-z0-9_.:-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  /** Whether this process listens elsewhere than it should, and nobody seems to reach it. */
  private boolean isDisplaced() {
    String seat = self.identity.seat();
    return !seat.equals(self.identity.address)
        && !self.identity.hasJustStarted()
        && !self.addresses.leadsTo(seat, self.identity.process)
        && self.configuration().members().stream()
            .map(member -> self.peers.get(member.id()))
            .noneMatch(peer -> peer != null && peer.isHeard());
  }
}
