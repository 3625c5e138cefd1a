package dev.arkdb.daemon.consensus.identity;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.data.LossRecord;
import dev.arkdb.daemon.log.Member;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Why a member's data cannot be vouched for, in words for people (R3, R8, R9, R10). */
public final class Distrust {
  public static final String IN_DOUBT =
      "Its directory may have gone back in time, so it is in doubt, and does not count until a"
          + " primary has caught it up.";
  public static final String DIFFERS =
      "Its data differs from the other members', so it has stopped serving. Rebuild it.";

  /** For so long after the set has gone back, status says so. */
  private static final Duration MEMORY = Duration.ofDays(7);

  private final Context self;

  public Distrust(Context self) {
    this.self = self;
  }

  /** Why this member serves no reads, or null if it does. */
  public @Nullable String ofSelf() {
    if (self.doubt.isInDoubt()) {
      return IN_DOUBT;
    }
    if (self.identity.isUnseated()) {
      return ("It is the only voter, its directory is a copy or has moved, and its address %s does"
              + " not lead to it. The original may return there, so it serves nobody. If the"
              + " original is gone for good, run: %s")
          .formatted(
              self.identity.seat(),
              CopyAndMoveWarnings.moveCommand(
                  requireNonNull(self.configuration().member(self.id)), self.identity.address));
    }
    if (self.standing.isStranded()) {
      return "The set has gone on without writes that it had committed. It saves those with its"
          + " rollbacks, and copies the set's data.";
    }
    return self.dataCheck.differs() ? DIFFERS : null;
  }

  public List<Member> inDoubt() {
    return members(self.doubt.isInDoubt(), Peer::isInDoubt);
  }

  public List<Member> differing() {
    return members(self.dataCheck.differs(), Peer::differs);
  }

  private List<Member> members(boolean own, Predicate<Peer> other) {
    return self.configuration().members().stream()
        .filter(member -> member.id() == self.id ? own : other.test(self.peers.of(member)))
        .toList();
  }

  public List<String> warnings(boolean led) {
    var warnings = new ArrayList<String>();
    differing()
        .forEach(
            member ->
                warnings.add(
                    "The data of member %s differs from the others', so it has stopped serving. Rebuild it."
                        .formatted(member.name())));
    List<Member> suspect =
        members(self.doubt.isInDoubt(), peer -> peer.isInDoubt() || peer.isInConflict());
    if (!led && !suspect.isEmpty()) {
      warnings.add(
          ("The votes of %s do not count, because directories may have gone back in time. Start the"
               + " voters that are down: the set goes on by itself once all answer. If one is gone"
               + " for good, use `ark recover`.")
              .formatted(suspect.stream().map(Member::name).collect(Collectors.joining(", "))));
    }
    LossRecord record = self.data.loss();
    Instant since = self.wallClock().minus(MEMORY);
    if (record.lostAt().isAfter(since)) {
      warnings.add(
          "At %s the set found that it had gone back in time, and confirmed writes were lost. `ark rollbacks` lists them."
              .formatted(record.lostAt()));
    } else if (record.wentBackAt().isAfter(since)) {
      warnings.add(
          ("At %s the set went on from directories that were copied or put back in time. Any writes"
                  + " that it confirmed after the copies were made are lost.")
              .formatted(record.wentBackAt()));
    }
    return warnings;
  }
}
