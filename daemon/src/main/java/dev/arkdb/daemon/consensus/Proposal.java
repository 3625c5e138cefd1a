package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Bytes;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Write;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A write as a client asks for it.
 *
 * @param notBefore with a retry id: a commit point that the client saw before its first attempt
 * @param level the feature level that its entry needs
 */
public record Proposal(
    List<Operation> operations,
    WriteConcern concern,
    Write.@Nullable Retry retry,
    Gtid notBefore,
    int level) {

  /** One that every release can read. */
  public Proposal(
      List<Operation> operations,
      WriteConcern concern,
      Write.@Nullable Retry retry,
      Gtid notBefore) {
    this(operations, concern, retry, notBefore, 1);
  }

  /**
   * One step of the write.
   *
   * @param expected the version that the key must have, ZERO if it must be absent, or null
   */
  public record Operation(Bytes key, Action action, @Nullable Gtid expected) {}

  /** What to do to a key. */
  public sealed interface Action {}

  /** Sets the value. */
  public record Put(Bytes value) implements Action {}

  /** Removes the key. */
  public record Delete() implements Action {}

  /** Adds to a decimal number. A missing key counts as 0. */
  public record Increment(long by) implements Action {}
}
