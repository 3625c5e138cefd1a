package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Member;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The set as one member sees it.
 *
 * @param primary a storage id, or 0
 * @param changing whether the configuration is uncommitted or dual
 */
public record Report(
    long setId,
    long term,
    long primary,
    Standing self,
    List<Standing> members,
    Configuration configuration,
    Gtid configurationGtid,
    boolean changing,
    List<String> warnings) {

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
  public record Standing(
      Member member,
      State state,
      Gtid last,
      Gtid commit,
      long source,
      boolean caughtUp,
      String note,
      @Nullable Release release) {}
}
