package dev.arkdb.daemon.consensus.state;

import static dev.arkdb.daemon.log.stored.MemberNotes.Flag.IN_DOUBT;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Loss;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Whether this member's directory may have gone back in time, and what ends that doubt (R1 to R4).
 * Such a directory has forgotten votes and acknowledgements, so it is no better than an empty one.
 */
public final class Doubt {
  private final ReplicaLog log;
  private final RandomGenerator random;
  private final Effects effects;
  private final long firstChange;
  private long plea;
  private Message.@Nullable Vouch vouch;
  private long unanimousTerm;

  Doubt(ReplicaLog log, RandomGenerator random, Effects effects, long process) {
    this.log = log;
    this.random = random;
    this.effects = effects;
    firstChange = log.promised();
    plea = process;
  }

  public boolean isInDoubt() {
    return log.notes().has(IN_DOUBT);
  }

  /** What this member needs of a primary, if anything. */
  public Message.@Nullable Plea plea() {
    Loss loss = log.notes().loss();
    return isInDoubt() || loss != Loss.NONE ? new Message.Plea(plea, isInDoubt(), loss) : null;
  }

  long firstCount() {
    return log.notes().skipped() + firstChange;
  }

  long count() {
    return log.notes().skipped() + log.promised();
  }

  /** Says that another member has seen this directory at a count that it had not reached (R2). */
  public void toldWentBack(long count, String witness) {
    if (count <= firstCount()) {
      return;
    }
    log.note(log.notes().skippingPast(count, effects.wallClock()));
    // Holding back now would undo nothing, and could hand the set to a log that it has left behind.
    if (log.hasHelpedToElect() && !isInDoubt()) {
      found(Loss.POSSIBLE);
    } else if (!isInDoubt()) {
      plea = random.nextLong();
      log.note(log.notes().with(IN_DOUBT, true));
      effects.note(
          Effects.Event.IN_DOUBT,
          "This directory has gone back in time, as %s remembers. It does not count until it has caught up."
              .formatted(witness));
    }
  }

  /** Keeps the news of a loss until a primary has logged it. */
  public void found(Loss loss) {
    plea = random.nextLong();
    log.note(log.notes().with(log.notes().loss().or(loss)));
  }

  public void vouched(Message.Vouch answer) {
    vouch = answer;
    if (answer.unanimous()) {
      unanimousTerm = Math.max(unanimousTerm, answer.entry().term());
    }
    settle();
  }

  /** Ends the plea, once the log has the entry that answers it. */
  public void settle() {
    if (vouch != null && vouch.plea() == plea && log.holds(vouch.entry(), vouch.tag())) {
      vouch = null;
      end();
    }
  }

  /** A member that founds a set can have forgotten nothing of it. */
  public void end() {
    if (isInDoubt()) {
      effects.note(Effects.Event.OUT_OF_DOUBT, "No longer in doubt, at " + log.last());
    }
    if (plea() != null) {
      log.note(log.notes().with(IN_DOUBT, false).with(Loss.NONE));
    }
  }

  /** Whether every voter elected the primary of this term, so that its log replaces any other. */
  public boolean wasUnanimous(long term) {
    return term == unanimousTerm;
  }
}
