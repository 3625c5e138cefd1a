package dev.arkdb.daemon.log;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a client's write came to. The log holds results, not requests, so applying an entry twice
 * does no harm, which snapshots rely on. A rejected write is logged too, with no mutations: its
 * retry must get the same answer. A transaction whose comparison failed has that as its rejection,
 * with the mutations and results of its other branch.
 */
public record Write(
    List<Mutation> mutations,
    @Nullable Retry retry,
    List<Result> results,
    @Nullable Rejection rejection,
    List<Deed> deeds)
    implements Entry.Body {
  public Write(
      List<Mutation> mutations,
      @Nullable Retry retry,
      List<Result> results,
      @Nullable Rejection rejection) {
    this(mutations, retry, results, rejection, List.of());
  }

  /**
   * Something that the caller did and that the mutations do not show, such as a compaction. It is
   * kept for those who read the log.
   *
   * @param collection empty if it concerns none
   */
  public record Deed(String op, String collection, String detail) {
    public int weight() {
      return 128 + collection.length() + detail.length();
    }
  }

  /**
   * Sets a key, or deletes it if the value is null.
   *
   * @param end if set, it deletes every key from this one and below that
   */
  public record Mutation(Bytes key, @Nullable Bytes value, Stamp stamp, @Nullable Bytes end) {
    public Mutation(Bytes key, @Nullable Bytes value) {
      this(key, value, Stamp.NONE, null);
    }

    public Update at(Gtid version) {
      return new Update(key, value, version, stamp, end);
    }

    public int weight() {
      return 128 + key.size() + (value == null ? 0 : value.size()) + (end == null ? 0 : end.size());
    }
  }

  /** The same in every attempt at one write. */
  public record Retry(long client, long sequence) {}

  /**
   * What one operation found. {@code OperationResult} in key_value.proto says what the fields mean
   * for each kind.
   */
  public record Result(boolean existed, long number, long revision, List<Row> rows, boolean more) {
    public Result(boolean existed, long number) {
      this(existed, number, 0, List.of(), false);
    }

    public int weight() {
      int weight = 32;
      for (int i = 0; i < rows.size(); i++) {
        weight += 64 + rows.get(i).weight();
      }
      return weight;
    }
  }

  /**
   * Why the operation or the comparison at this index kept the write from applying.
   *
   * @param found the row that a condition met, with its value cut short. One that does not exist
   *     has the version ZERO. Entries below feature level 3 have none.
   */
  public record Rejection(Reason reason, int operation, @Nullable Row found) {
    public Rejection(Reason reason, int operation) {
      this(reason, operation, null);
    }
  }

  /** The ways in which a well-formed write can fail. */
  public enum Reason {
    CONDITION_FAILED,
    NOT_A_NUMBER,
    OVERFLOW,
    COMPARISON_FAILED,
    READS_TOO_MUCH,
    WRITES_TOO_MUCH,
    NO_SUCH_LEASE,
    LEASE_EXISTS,
    LEASE_FULL,
    TOO_MANY_LEASES,
    TOO_MANY_SETTINGS,
    NO_HISTORY,
    FUTURE_REVISION,
    ALREADY_COMPACTED,
    TOO_LARGE_FOR_HISTORY,
    NOT_EMPTY,
    NO_SUCH_KEY,
    LEASE_OF_ANOTHER,
    USER_EXISTS,
    NO_SUCH_USER,
    ROLE_EXISTS,
    NO_SUCH_ROLE,
    BUILT_IN_ROLE,
    ROLE_NOT_HELD,
    RIGHT_NOT_HELD,
    LAST_ADMINISTRATOR,
    TOO_MANY_RIGHTS
  }
}
