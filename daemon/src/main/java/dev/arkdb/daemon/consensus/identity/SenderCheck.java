package dev.arkdb.daemon.consensus.identity;

import dev.arkdb.daemon.consensus.membership.FeatureLevels;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.AddressBook;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Member;
import org.jspecify.annotations.Nullable;

/** Decides whether a message is heard, and as whose (M5, M6, M8, L2, R2). */
public final class SenderCheck {
  private final Context self;
  private final AddressBook addresses;
  private final StrayProcesses strays;
  private final Witness witness;

  public SenderCheck(Context self, StrayProcesses strays, Witness witness) {
    this.witness = witness;
    this.strays = strays;
    this.self = self;
    this.addresses = self.addresses;
  }

  /** Returns the sender, or null if the message is to be dropped. */
  public @Nullable Peer admit(Envelope envelope) {
    if (!isForThisMember(envelope)) {
      if (envelope.message() instanceof Message.Heartbeat) {
        self.disown(envelope);
      }
      return null;
    }
    if (envelope.from() == self.id) {
      strays.heard(envelope);
      return null;
    }
    String address = provenAddress(envelope);
    if (address == null) {
      return null;
    }
    Peer from = self.peers.of(envelope.from(), address);
    if (envelope.message() instanceof Message.Stranger) {
      from.foundReplaced();
      return null;
    }
    if (FeatureLevels.isTooOld(addresses.at(address), self.configuration())) {
      return null;
    }
    self.peers.mergeAliases(from);
    strays.forget(envelope);
    if (!witness.admits(from, envelope)) {
      return null;
    }
    from.heard();
    return from;
  }

  /** A disk is known by its storage id alone: an empty one at an old address is a stranger (M5). */
  private boolean isForThisMember(Envelope envelope) {
    if (envelope.to() != self.id) {
      return false;
    }
    self.identity.invitedBy(envelope.setId());
    return envelope.setId() == self.identity.setId();
  }

  /**
   * The address in this member's configuration, if that leads to the sender. Otherwise the one in
   * the sender's, since this member may have missed a move: the sender is then an outsider, which
   * can be a source but is never counted. Neither address leads to a copy.
   */
  private @Nullable String provenAddress(Envelope envelope) {
    Member member = self.configuration().member(envelope.from());
    String own = envelope.fromAddress();
    // A candidate counts itself by its own configuration, and has only its voters to check that.
    if (envelope.message() instanceof Message.BallotRequest && !proves(own, envelope)) {
      return null;
    }
    if (member != null && proves(member.address(), envelope)) {
      return member.address();
    }
    if (proves(own, envelope)) {
      return own;
    }
    if (member != null) {
      strays.heard(envelope);
    }
    return null;
  }

  /** The process may have restarted since its address was last dialled. */
  private boolean proves(String address, Envelope envelope) {
    boolean proven = addresses.leadsTo(address, envelope.process());
    if (!proven) {
      addresses.dial(address);
    }
    return proven;
  }
}
