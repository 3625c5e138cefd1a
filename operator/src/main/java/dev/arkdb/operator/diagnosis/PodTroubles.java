package dev.arkdb.operator.diagnosis;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStateWaiting;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Says why a pod does not run. */
public record PodTroubles(Complaints complaints) {
  private static final Duration TO_STOP = Duration.ofSeconds(20);
  private static final Duration TO_PROVISION = Duration.ofSeconds(60);
  private static final List<String> UNPROVISIONED =
      List.of("FailedBinding", "ExternalProvisioning");
  private static final String REPLACE = "If the volume is gone for good, delete its claim";

  /** For a pod in which Ark does not run. Empty if it is simply starting. */
  public Optional<Trouble> ofStopped(Pod pod, Optional<PersistentVolumeClaim> claim) {
    return PodStates.containers(pod)
        .flatMap(container -> ofContainer(container).stream())
        .findFirst()
        .or(() -> claim.flatMap(this::ofClaim))
        .or(() -> unscheduled(pod))
        .or(
            () ->
                complaints
                    .lastWord(pod, event -> !event.getReason().equals("FailedScheduling"))
                    .map(event -> ofEvent(pod, event)));
  }

  /** For a pod in which Ark runs, and which is not ready. Empty if the cause is Ark's own. */
  public Optional<Trouble> ofRunning(Pod pod, boolean answers) {
    return PodStates.containers(pod)
        .filter(container -> !Names.CONTAINER.equals(container.getName()))
        .flatMap(container -> ofContainer(container).or(() -> unready(container)).stream())
        .findFirst()
        .or(
            () ->
                answers
                    ? Optional.empty()
                    : complaints
                        .lastWord(pod, event -> true)
                        .filter(event -> event.getReason().equals("NodeNotReady"))
                        .map(event -> ofEvent(pod, event)));
  }

  /** For a pod that is being deleted. */
  public Optional<Trouble> ofStopping(Pod pod) {
    if (!complaints.hasStood(pod.getMetadata().getDeletionTimestamp(), TO_STOP)) {
      return Optional.empty();
    }
    return Optional.of(
        Trouble.lasting(
            pod.getFinalizers().isEmpty()
                ? "does not stop, as its node %s does not confirm it. If that node is gone for good, delete it"
                    .formatted(pod.getSpec().getNodeName())
                : "does not stop, as it has the finalizers %s. Remove them"
                    .formatted(pod.getFinalizers())));
  }

  /** For a member that has no pod. */
  public Optional<Trouble> ofMissing(
      String member, StatefulSet group, Optional<PersistentVolumeClaim> claim) {
    if (claim.filter(HasMetadata::isMarkedForDeletion).isPresent()) {
      return claim
          .filter(
              going ->
                  complaints.hasStood(going.getMetadata().getDeletionTimestamp(), TO_PROVISION))
          .map(
              going ->
                  Trouble.passing(
                      "waits for its deleted claim to go. Look for another pod that mounts it, or a"
                          + " finalizer"));
    }
    Pattern named = Pattern.compile("(?i)pod " + Pattern.quote(member) + "\\b");
    return complaints
        .refusal(
            group, message -> named.matcher(message).find() && !message.contains("being deleted"))
        .map(words -> refused("has no pod", words));
  }

  /** What the storage driver says against a larger size that the claim has asked for. */
  public Optional<String> ofGrowing(PersistentVolumeClaim claim) {
    Quantity asked = claim.getSpec().getResources().getRequests().get("storage");
    return Optional.ofNullable(claim.getStatus())
        .map(status -> status.getCapacity().get("storage"))
        .filter(given -> asked != null && given.compareTo(asked) < 0)
        .flatMap(given -> complaints.lastWord(claim, Complaints::isWarning))
        .map(event -> Trouble.quote(event.getMessage()));
  }

  static Trouble refused(String lack, String words) {
    return new Trouble(
        Trouble.Kind.REFUSED,
        lack + ": " + words + ". Change that quota, policy or account, or fit the spec to it");
  }

  private static Optional<Trouble> ofContainer(ContainerStatus container) {
    boolean own = Names.CONTAINER.equals(container.getName());
    String subject = own ? "" : "has a container " + container.getName() + " that ";
    var waiting = Optional.ofNullable(container.getState().getWaiting());
    String reason = waiting.map(ContainerStateWaiting::getReason).orElse("");
    // The kubelet alternates between several reasons for this one cause.
    if (reason.contains("Image")) {
      return Optional.of(
          Trouble.lasting(
              subject
                  + "cannot pull the image "
                  + container.getImage()
                  + ". Correct its name, or spec.pod.imagePullSecrets"));
    }
    if (reason.endsWith("Error")) {
      return Optional.of(
          Trouble.lasting(
              subject
                  + "cannot start: "
                  + Trouble.quote(waiting.orElseThrow().getMessage())
                  + ". Correct that, or the spec"));
    }
    return PodStates.exit(container)
        .filter(exit -> exit.getExitCode() != 0 || reason.equals("CrashLoopBackOff"))
        .map(exit -> Trouble.lasting(subject + describe(exit)));
  }

  static String describe(ContainerStateTerminated exit) {
    return "OOMKilled".equals(exit.getReason())
        ? "was killed for using too much memory. Raise its limit"
        : "exited with code %d (%s)"
            .formatted(
                exit.getExitCode(),
                Trouble.quote(
                    requireNonNullElse(exit.getMessage(), String.valueOf(exit.getReason()))));
  }

  private Optional<Trouble> unready(ContainerStatus container) {
    return Optional.ofNullable(container.getState().getRunning())
        .filter(
            running ->
                !Boolean.TRUE.equals(container.getReady())
                    && complaints.hasStood(running.getStartedAt(), TO_PROVISION))
        .map(
            running ->
                Trouble.lasting(
                    "has a container " + container.getName() + " that is not ready. Read its log"));
  }

  private Optional<Trouble> ofClaim(PersistentVolumeClaim claim) {
    String phase = claim.getStatus() == null ? "" : claim.getStatus().getPhase();
    if ("Lost".equals(phase)) {
      return Optional.of(Trouble.lasting("has lost the volume of its claim. " + REPLACE));
    } else if (!"Pending".equals(phase)) {
      return Optional.empty();
    }
    boolean overdue = complaints.hasStood(claim.getMetadata().getCreationTimestamp(), TO_PROVISION);
    return complaints
        .lastWord(claim, Complaints::isWarning)
        .or(
            () ->
                overdue
                    ? complaints.latest(claim, event -> UNPROVISIONED.contains(event.getReason()))
                    : Optional.empty())
        .map(
            event ->
                Trouble.lasting(
                    "has no volume: "
                        + Trouble.quote(event.getMessage())
                        + ". Correct the storage class, or its driver"));
  }

  private static Optional<Trouble> unscheduled(Pod pod) {
    return PodStates.condition(pod, "PodScheduled", "False")
        .map(
            condition ->
                Trouble.passing(
                    "has no node: "
                        + Trouble.quote(condition.getMessage())
                        + ". Provide a node and a volume that fit, or change what the spec asks"
                        + " for"));
  }

  private static Trouble ofEvent(Pod pod, Event event) {
    String words = Trouble.quote(event.getMessage());
    return switch (event.getReason()) {
      case "NodeNotReady" ->
          Trouble.passing(
              "is on the node %s, which is not ready. If that node is gone for good, delete it"
                  .formatted(pod.getSpec().getNodeName()));
      case "FailedMount", "FailedAttachVolume" ->
          Trouble.lasting(
              "cannot mount a volume: " + words + ". Bring back what is missing. " + REPLACE);
      default ->
          Trouble.lasting(
              "cannot start: " + words + ". Check its node, " + pod.getSpec().getNodeName());
    };
  }
}
