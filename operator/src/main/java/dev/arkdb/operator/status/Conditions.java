package dev.arkdb.operator.status;

import dev.arkdb.operator.plan.Step;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ConditionBuilder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The conditions that Flux, Argo CD and {@code kubectl wait} read. */
public final class Conditions {
  private static final int LONGEST_MESSAGE = 4096;

  private Conditions() {}

  public static List<Condition> of(
      Step step, boolean paused, long generation, List<Condition> before, Instant now) {
    boolean settled = step instanceof Step.Settled;
    boolean stalled = step instanceof Step.Stall;
    boolean moving = !settled && !stalled && !(step instanceof Step.Asleep);
    boolean held = paused && moving;
    String message = (held ? "Paused, so this is left undone: " : "") + step.message();
    var holds =
        new TreeMap<>(
            Map.of("Ready", settled, "Reconciling", moving && !paused, "Stalled", stalled));
    return holds.entrySet().stream()
        .map(
            each -> {
              String status = each.getValue() ? "True" : "False";
              boolean explains = each.getValue() || each.getKey().equals("Ready");
              return new ConditionBuilder()
                  .withType(each.getKey())
                  .withStatus(status)
                  .withObservedGeneration(generation)
                  .withReason(held ? "Paused" : step.reason())
                  .withMessage(
                      explains
                          ? message.substring(0, Math.min(message.length(), LONGEST_MESSAGE))
                          : "")
                  .withLastTransitionTime(
                      before.stream()
                          .filter(
                              old ->
                                  each.getKey().equals(old.getType())
                                      && status.equals(old.getStatus()))
                          .findFirst()
                          .map(Condition::getLastTransitionTime)
                          .orElse(now.truncatedTo(ChronoUnit.SECONDS).toString()))
                  .build();
            })
        .toList();
  }
}
