package dev.arkdb.daemon.consensus.contract;

import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.LossRecord;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The set as one member sees it.
 *
 * @param primary a storage id, or 0
 * @param changing whether the configuration is uncommitted or dual
 * @param requiredConcerns on a primary, each that a collection requires, with one such collection
 * @param differing the members whose data differs from the others'
 */
public record ReplicaStatus(
    long setId,
    long term,
    long primary,
    OfMember self,
    List<OfMember> members,
    Configuration configuration,
    Gtid configurationGtid,
    boolean changing,
    List<Member> inDoubt,
    List<Member> differing,
    LossRecord loss,
    Map<String, String> requiredConcerns,
    List<String> warnings) {

  /** How the note of a member with a full disk begins. Operators of every release go by it. */
  public static final String FULL_DISK = "Its disk is full";

  /** A member's role, as users are told it. */
  public enum State {
    PRIMARY,
    SECONDARY,
    JOINING,
    UNREACHABLE
  }

  /**
   * How one member stands.
   *
   * @param source a storage id, or 0
   * @param note what is unusual, or empty
   * @param release what it ran when it last answered, or null if it never has
   */
  public record OfMember(
      Member member,
      State state,
      Gtid last,
      Gtid commit,
      long source,
      boolean caughtUp,
      String note,
      @Nullable Release release) {}
}
