package dev.arkdb.daemon.log;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a client's write came to. The log holds results, not requests, so applying an entry twice
 * does no harm, which snapshots rely on. A rejected write is logged too, with no mutations: its
 * retry must get the same answer.
 */
public record Write(
    List<Mutation> mutations,
    @Nullable Retry retry,
    List<Result> results,
    @Nullable Rejection rejection)
    implements Entry.Body {

  /** Sets a key, or deletes it if the value is null. */
  public record Mutation(Bytes key, @Nullable Bytes value) {}

  /** The same in every attempt at one write. */
  public record Retry(long client, long sequence) {}

  /** What one operation found, and the new number if it was an increment. */
  public record Result(boolean existed, long number) {}

  /** Why the operation at this index kept the whole write from applying. */
  public record Rejection(Reason reason, int operation) {}

  /** The ways in which a well-formed write can fail. */
  public enum Reason {
    CONDITION_FAILED,
    NOT_A_NUMBER,
    OVERFLOW
  }
}
