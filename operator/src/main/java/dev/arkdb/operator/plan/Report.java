package dev.arkdb.operator.plan;

import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;

/**
 * What a member says of itself and of its set. The report of a healthy member stays the same under
 * load.
 *
 * @param setId empty if the member belongs to no set
 * @param keepingUp on a primary, the members that keep up with it
 * @param requiredConcerns on a primary, each that a collection requires, with one such collection
 * @param end where its log ends, given only if it holds data and knows no primary
 */
public record Report(
    String storageId,
    String setId,
    boolean primary,
    long term,
    boolean caughtUp,
    Configuration configuration,
    Position configurationId,
    boolean changing,
    SortedSet<String> keepingUp,
    SortedMap<String, String> requiredConcerns,
    Optional<Position> end,
    List<String> warnings,
    Software software,
    Disk disk) {
  /** How the member's disk serves it. */
  public enum Disk {
    WELL,
    FULL,
    STALLED,
    /** It may have gone back in time. */
    IN_DOUBT,
    /** Its data is not that of the other members. */
    DIFFERS
  }

  /**
   * What the member runs.
   *
   * @param release the version and commit that the member runs
   * @param supported the highest feature level of that release
   * @param inLog the feature level of its set
   */
  public record Software(String release, int supported, int inLog) {}
}
