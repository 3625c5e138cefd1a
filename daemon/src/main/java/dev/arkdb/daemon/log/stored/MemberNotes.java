package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Jump;
import dev.arkdb.daemon.log.Loss;
import java.time.Instant;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * What a member stores for itself, outside the log: how far it can be trusted, and what it has seen
 * of the others.
 *
 * <p>A member's <b>count</b> is the number of changes that it has made durable, plus {@code
 * skipped}. It never falls unless the directory goes back in time (R2).
 *
 * @param loss what it has found out, and no primary has logged yet
 * @param seen by storage id
 */
public record MemberNotes(Set<Flag> flags, Loss loss, long skipped, Map<Long, Seen> seen) {
  public static final MemberNotes NONE = new MemberNotes(Set.of(), Loss.NONE, 0, Map.of());

  /** Why the member holds back. A restart must not end any of these. */
  public enum Flag {
    /** The directory may have forgotten votes and acknowledgements (R3). */
    IN_DOUBT,
    /** The directory is a copy, and its member's address is not known to lead to it (R10). */
    UNSEATED,
    /** Its rows were not those of the other members (R9). */
    DATA_DIFFERS
  }

  /** The highest count that the process at a member's address has sent. */
  public record Seen(String address, long process, long count) {}

  public MemberNotes {
    flags = Collections.unmodifiableSet(new TreeSet<>(flags));
    seen = Collections.unmodifiableMap(new TreeMap<>(seen));
  }

  public boolean has(Flag flag) {
    return flags.contains(flag);
  }

  public MemberNotes with(Flag flag, boolean set) {
    var changed = new TreeSet<>(flags);
    changed.remove(flag);
    if (set) {
      changed.add(flag);
    }
    return new MemberNotes(changed, loss, skipped, seen);
  }

  public MemberNotes with(Loss other) {
    return new MemberNotes(flags, other, skipped, seen);
  }

  public MemberNotes having(Map<Long, Seen> others) {
    return new MemberNotes(flags, loss, skipped, others);
  }

  /**
   * Raises the count past the forgotten ones, or each member that saw those would object in turn.
   */
  public MemberNotes skippingPast(long count, Instant now) {
    return new MemberNotes(flags, loss, Jump.count(Math.max(skipped, count), now), seen);
  }

  /** The notes of a directory whose files show it to be a copy (R1). */
  public MemberNotes ofCopy(Instant now) {
    return with(Flag.IN_DOUBT, true).with(Flag.UNSEATED, true).skippingPast(0, now);
  }
}
