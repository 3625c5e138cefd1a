package dev.arkdb.operator.reconcile;

import dev.arkdb.operator.plan.Step;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.List;
import java.util.Optional;

/** Tells the answers of the API server that a person must act on from those that pass. */
final class Refusals {
  private static final List<Integer> LASTING = List.of(400, 403, 422);

  private Refusals() {}

  /** Throws the failure again unless it is a refusal. */
  static Step stall(KubernetesClientException failure) {
    return new Step.Stall(
        "ApiRefused", "The API server refused a change: " + of(failure).orElseThrow(() -> failure));
  }

  /** Whether the namespace is being deleted, and the set about to go with it. */
  static boolean isEnding(KubernetesClientException failure) {
    return Optional.ofNullable(failure.getStatus()).map(Status::getDetails).stream()
        .flatMap(details -> details.getCauses().stream())
        .anyMatch(cause -> "NamespaceTerminating".equals(cause.getReason()));
  }

  static Optional<String> of(KubernetesClientException failure) {
    return LASTING.contains(failure.getCode()) && failure.getStatus() != null && !isEnding(failure)
        ? Optional.ofNullable(failure.getStatus().getMessage())
        : Optional.empty();
  }
}
