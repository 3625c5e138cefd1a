package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a client asks to have done to the data, whole or not at all. The protocol carries it to the
 * {@link StateMachine} and never looks inside.
 */
public record Command(List<Operation> operations) {
  /** The largest value that a key can have. */
  public static final int MAX_VALUE_BYTES = (1 << 20) + (64 << 10);

  /**
   * One step of the command.
   *
   * @param expected the version that the key must have, ZERO if it must be absent, or null
   */
  public record Operation(Bytes key, Action action, @Nullable Gtid expected) {}

  /** What to do to a key. {@link Evaluation} gives each kind its meaning. */
  public sealed interface Action {}

  /** Sets the value. */
  public record Put(Bytes value) implements Action {}

  /** Removes the key. */
  public record Delete() implements Action {}

  /** Adds to a decimal number. A missing key counts as 0. */
  public record Increment(long by) implements Action {}
}
