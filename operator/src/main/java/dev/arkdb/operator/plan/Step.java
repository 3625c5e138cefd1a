package dev.arkdb.operator.plan;

/** One thing to do, or not to do, and why. Logs, events and status all give this same reason. */
public sealed interface Step {
  /** One word in CamelCase, for programs. */
  String reason();

  /** For people. */
  String message();

  /** Only a person can help. */
  record Stall(String reason, String message) implements Step {}

  /** Time is expected to help. */
  record Wait(String reason, String message) implements Step {}

  /** The set is as it should be. */
  record Settled(String reason, String message) implements Step {}

  /** No member runs, as the user wants. */
  record Asleep(String reason, String message) implements Step {}

  /** Stop a member, so that it starts again from the current spec. */
  record Restart(String reason, String message, String member, Data data) implements Step {}

  /** What becomes of a member's data before it starts again. */
  enum Data {
    KEEP,
    /** Its claim is deleted, since the user has asked for another storage class. */
    NEW_VOLUME,
    /** Moved out of the way, so that the member starts empty. */
    SET_ASIDE,
    /** Cut loose from its set, so that a new one can be founded on it. */
    RECOVER
  }

  /** A step that is a call to one member. Taking it twice does no harm. */
  sealed interface Call extends Step {
    String member();
  }

  record Found(String reason, String message, String member, Configuration configuration)
      implements Call {}

  record Reconfigure(
      String reason,
      String message,
      String member,
      String setId,
      Position basedOn,
      Configuration configuration)
      implements Call {}

  record HandOver(String reason, String message, String member, String successor) implements Call {}
}
