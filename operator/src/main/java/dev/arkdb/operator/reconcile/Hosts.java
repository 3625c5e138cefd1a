package dev.arkdb.operator.reconcile;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.client.transport.Address;
import dev.arkdb.operator.members.Answer;
import dev.arkdb.operator.members.Target;
import dev.arkdb.operator.plan.Host;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.ContainerState;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads pods as the planner's hosts. */
record Hosts(Blueprint blueprint, Predicate<String> cordoned, Set<String> losingVolumes) {
  private static final int DAMAGED_DATA = 5;
  private static final int LONGEST_DETAIL = 300;

  private record Standing(Host.State state, String detail) {}

  /** Empty unless the pod's member runs. */
  static Optional<Target> target(Pod pod) {
    return container(pod)
        .filter(
            container ->
                !pod.isMarkedForDeletion()
                    && container.getState().getRunning() != null
                    && pod.getStatus().getPodIP() != null)
        .map(
            container ->
                new Target(
                    pod.getMetadata().getName(),
                    pod.getMetadata().getUid() + "/" + container.getRestartCount(),
                    new Address(pod.getStatus().getPodIP(), Names.PORT)));
  }

  Host of(Pod pod, Optional<Answer> answer) {
    String name = pod.getMetadata().getName();
    if (pod.isMarkedForDeletion()) {
      return new Host(name, Host.State.ABSENT, "is stopping", Set.of(), Optional.empty());
    }
    var marks = EnumSet.noneOf(Host.Mark.class);
    String revision =
        blueprint.revisionOf(pod.getMetadata().getLabels().getOrDefault(Names.GROUP, ""));
    if (!revision.equals(pod.getMetadata().getAnnotations().get(Names.REVISION))) {
      marks.add(Host.Mark.OUTDATED);
    }
    if (pod.getSpec().getNodeName() != null && cordoned.test(pod.getSpec().getNodeName())) {
      marks.add(Host.Mark.CORDONED);
    }
    if (losingVolumes.contains(name)) {
      marks.add(Host.Mark.LOSING_VOLUME);
    }
    if (exit(pod).filter(exit -> exit.getExitCode() == DAMAGED_DATA).isPresent()) {
      marks.add(Host.Mark.DAMAGED);
    }
    boolean ready = condition(pod, "Ready", "True").isPresent();
    Standing standing =
        answer
            .map(
                given ->
                    new Standing(ready ? Host.State.READY : Host.State.RUNNING, given.silence()))
            .orElseGet(() -> stopped(pod));
    return new Host(name, standing.state, standing.detail, marks, answer.flatMap(Answer::report));
  }

  private static Standing stopped(Pod pod) {
    var waiting = container(pod).map(ContainerStatus::getState).map(ContainerState::getWaiting);
    String reason = waiting.map(state -> state.getReason()).orElse("");
    // The kubelet alternates between several reasons for this one cause.
    if (reason.contains("Image")) {
      return new Standing(
          Host.State.FAILING, "cannot pull the image " + container(pod).orElseThrow().getImage());
    }
    if (reason.endsWith("Error")) {
      return new Standing(
          Host.State.FAILING, "cannot start: " + lastLine(waiting.orElseThrow().getMessage()));
    }
    return exit(pod)
        .map(
            exit ->
                new Standing(
                    Host.State.FAILING,
                    "exited with code "
                        + exit.getExitCode()
                        + " ("
                        + lastLine(
                            requireNonNullElse(exit.getMessage(), String.valueOf(exit.getReason())))
                        + ")"))
        .or(
            () ->
                condition(pod, "PodScheduled", "False")
                    .map(
                        unscheduled ->
                            new Standing(
                                Host.State.PENDING,
                                "has no node: " + lastLine(unscheduled.getMessage()))))
        .orElse(new Standing(Host.State.PENDING, "is starting"));
  }

  /** How the member ended, if it has not been started again since. */
  private static Optional<ContainerStateTerminated> exit(Pod pod) {
    return container(pod)
        .filter(container -> container.getState().getRunning() == null)
        .map(
            container ->
                container.getState().getTerminated() != null
                    ? container.getState()
                    : container.getLastState())
        .map(ContainerState::getTerminated);
  }

  private static Optional<ContainerStatus> container(Pod pod) {
    return Optional.ofNullable(pod.getStatus()).stream()
        .flatMap(status -> status.getContainerStatuses().stream())
        .filter(
            container ->
                Names.CONTAINER.equals(container.getName()) && container.getState() != null)
        .findFirst();
  }

  private static Optional<PodCondition> condition(Pod pod, String type, String value) {
    return Optional.ofNullable(pod.getStatus()).stream()
        .flatMap(status -> status.getConditions().stream())
        .filter(
            condition -> type.equals(condition.getType()) && value.equals(condition.getStatus()))
        .findFirst();
  }

  private static String lastLine(@Nullable String text) {
    String line =
        requireNonNullElse(text, "")
            .strip()
            .lines()
            .reduce("no reason given", (earlier, later) -> later);
    return line.substring(0, Math.min(line.length(), LONGEST_DETAIL)).replaceFirst("\\.$", "");
  }
}
