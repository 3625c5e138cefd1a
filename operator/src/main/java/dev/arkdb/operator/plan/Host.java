package dev.arkdb.operator.plan;

import java.util.Optional;
import java.util.Set;

/**
 * The pod or process that runs a member.
 *
 * @param detail why it does not run or answer, as the rest of a sentence that starts with its name
 */
public record Host(
    String name, State state, String detail, Set<Mark> marks, Optional<Report> report) {
  /** How far it has come. */
  public enum State {
    /** Missing, or on its way out. */
    ABSENT,
    /** Not running yet. */
    PENDING,
    /** Not running, for a cause that waiting is unlikely to cure. */
    FAILING,
    /** Running, though its own probe does not pass. */
    RUNNING,
    READY
  }

  /** What else is known of it. */
  public enum Mark {
    /** It was started from an earlier spec. */
    OUTDATED,
    /**
     * Its restart was asked for a moment ago, and requests for other members may be on their way.
     */
    JUST_ASKED_TO_RESTART,
    /** Its node is being emptied. */
    CORDONED,
    /** Its volume was deleted, and goes as soon as the member stops. */
    LOSING_VOLUME,
    /** Its volume is of a storage class that the spec has left. */
    MOVING,
    /** Its claim never got a volume, so it has no data to lose. */
    NO_VOLUME,
    /** Something beside the member itself fails, such as a sidecar, as the detail says. */
    OBSTRUCTED,
    /** The API server does not accept its pod. */
    REFUSED,
    /** It stopped because its data is damaged. */
    DAMAGED
  }

  public static Host absent(String name) {
    return new Host(name, State.ABSENT, "has not started", Set.of(), Optional.empty());
  }

  boolean is(Mark mark) {
    return marks.contains(mark);
  }

  boolean holds(String setId) {
    return report.filter(said -> said.setId().equals(setId)).isPresent();
  }

  boolean hasFullDisk() {
    return report.filter(said -> said.disk() == Report.Disk.FULL).isPresent();
  }

  boolean hasOtherData() {
    return report.filter(said -> said.disk() == Report.Disk.DIFFERS).isPresent();
  }

  boolean stopped() {
    return state == State.PENDING || state == State.FAILING;
  }

  boolean running() {
    return state == State.RUNNING || state == State.READY;
  }
}
