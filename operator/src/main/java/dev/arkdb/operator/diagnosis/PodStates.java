package dev.arkdb.operator.diagnosis;

import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.ContainerState;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the status of a pod, any part of which may be missing. */
public final class PodStates {
  private PodStates() {}

  public static boolean isReady(Pod pod) {
    return condition(pod, "Ready", "True").isPresent();
  }

  /** Ark's own container. */
  public static Optional<ContainerStatus> ark(Pod pod) {
    return containers(pod).filter(each -> Names.CONTAINER.equals(each.getName())).findFirst();
  }

  /** How the container ended, if it has not been started again since. */
  public static Optional<ContainerStateTerminated> exit(ContainerStatus container) {
    ContainerState state = container.getState();
    return Optional.ofNullable(state.getTerminated() != null ? state : container.getLastState())
        .filter(ended -> state.getRunning() == null)
        .map(ContainerState::getTerminated);
  }

  /** In the order in which they start, with those that a webhook has added. */
  static Stream<ContainerStatus> containers(Pod pod) {
    return Stream.ofNullable(pod.getStatus())
        .flatMap(
            status ->
                Stream.concat(
                    status.getInitContainerStatuses().stream(),
                    status.getContainerStatuses().stream()))
        .filter(container -> container.getState() != null);
  }

  static Optional<PodCondition> condition(Pod pod, String type, String value) {
    return Stream.ofNullable(pod.getStatus())
        .flatMap(status -> status.getConditions().stream())
        .filter(
            condition -> type.equals(condition.getType()) && value.equals(condition.getStatus()))
        .findFirst();
  }
}
