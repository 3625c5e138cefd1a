package dev.arkdb.operator.plan;

import java.util.List;

/** The steps of a set whose members are to stop. */
public final class Hibernation {
  private static final String UNDER_WAY = "Hibernating";
  private static final String DONE = "Hibernated";

  private Hibernation() {}

  /** Whether a step's reason is one of a set that is stopping or has stopped. */
  public static boolean isReason(String reason) {
    return reason.equals(UNDER_WAY) || reason.equals(DONE);
  }

  /** A deleted claim goes when its pod stops, so the set stays awake until it has been replaced. */
  public static boolean mayBegin(Observed observed) {
    return observed.hosts().stream()
        .noneMatch(host -> host.running() && host.is(Host.Mark.LOSING_VOLUME));
  }

  public static Step next(Observed observed) {
    List<String> left = observed.hosts().stream().map(Host::name).toList();
    return left.isEmpty()
        ? new Step.Asleep(
            DONE,
            "No member runs, and the volumes are kept. Remove spec.hibernate to wake the set.")
        : new Step.Wait(UNDER_WAY, "Waiting for " + String.join(", ", left) + " to stop.");
  }
}
