package dev.arkdb.daemon.consensus.contract;

/** Takes the outcome of a request, exactly once. It may not call the replica. */
public interface Reply<T> {
  /** Why a request failed. After every one but UNKNOWN, this attempt has changed nothing. */
  enum Problem {
    /** Only the primary can serve it. */
    NOT_PRIMARY,
    INVALID,
    REFUSED,
    /** It was based on a state that has since changed. */
    OUTDATED,
    UNAVAILABLE,
    /** The primary's disk has no room for it. */
    NO_ROOM,
    RETRY_TOO_OLD,
    UNKNOWN
  }

  void done(T result);

  void failed(Problem problem, String message);

  default void refuseAsSecondary() {
    failed(Problem.NOT_PRIMARY, "This member is not the primary.");
  }

  /** Who asks, as the log will name it. */
  default String caller() {
    return "";
  }

  /** Whether the outcome of a write that the log has under this name is the caller's own. */
  default boolean mayLearnOf(String logged) {
    return true;
  }

  /** Says that a write is in the log, so that its proposal is no longer held, but its result is. */
  default void logged(T result) {}

  /** Whether nobody waits for the outcome any more. The request then fails without delay. */
  default boolean isAbandoned() {
    return false;
  }
}
