package dev.arkdb.daemon.consensus.membership;

import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Jump;
import java.util.List;

/** The one explicit act that makes a set (M6). */
public final class Founding {
  private final Context self;
  private boolean saving;

  public Founding(Context self) {
    this.self = self;
  }

  /** Nobody may hear of a set that a crash could still make its founder forget. */
  public boolean isSaving() {
    return saving;
  }

  public void found(Configuration wanted, Reply<Long> reply) {
    Configuration current = self.configuration();
    List<String> addresses =
        current.setId() == 0 ? NewAddressCheck.addresses(current, wanted) : List.of();
    self.addresses.survey(addresses, Long.MAX_VALUE, () -> decide(wanted, reply));
  }

  private void decide(Configuration wanted, Reply<Long> reply) {
    String objection = ConfigurationRules.objection(wanted);
    Configuration current = self.configuration();
    if (objection != null) {
      reply.failed(Reply.Problem.INVALID, objection);
    } else if (!wanted.isVoter(self.id)) {
      reply.failed(
          Reply.Problem.INVALID,
          "A set is founded on one of its voters, and this member is not among them.");
    } else if (current.members().equals(wanted.members())
        && current.concerns().equals(wanted.concerns())) {
      if (saving) {
        self.log.whenSaved(() -> reply.done(current.setId()));
      } else {
        reply.done(current.setId());
      }
    } else if (current.setId() != 0) {
      reply.failed(
          Reply.Problem.REFUSED,
          "This member already belongs to a set. Change that set with `ark member`, or start from"
              + " empty directories.");
    } else if (self.identity.isInvited()) {
      reply.failed(Reply.Problem.UNAVAILABLE, "This member is being taken into a set. Try again.");
    } else {
      String unfit = NewAddressCheck.objection(self, wanted);
      int level = self.data.levelNeeded();
      if (unfit == null && FeatureLevels.supported(self, wanted.members()) < level) {
        unfit =
            "The restored data needs feature level %s. Nothing changed. Start every member, with this release."
                .formatted(level);
      }
      if (unfit == null) {
        append(wanted, reply);
      } else {
        reply.failed(Reply.Problem.REFUSED, unfit);
      }
    }
  }

  private void append(Configuration wanted, Reply<Long> reply) {
    long setId = self.random.nextLong() | 1;
    Gtid last = self.log.last();
    // Restored rows keep their versions, and the old set gave out later ones (R6).
    Gtid gtid =
        last.equals(Gtid.ZERO)
            ? last.next()
            : new Gtid(Jump.term(self.maxKnownTermId(), self.wallClock()), 0);
    int level = FeatureLevels.supported(self, wanted.members());
    self.log.append(
        self.entry(
            gtid,
            new Configuration(setId, wanted.members(), List.of(), wanted.concerns(), level),
            reply.caller()));
    self.doubt.end();
    self.identity.seated();
    saving = true;
    self.log.whenSaved(
        () -> {
          saving = false;
          reply.done(setId);
        });
  }
}
