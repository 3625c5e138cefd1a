package dev.arkdb.operator.reconcile;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.MemberState;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.status.Conditions;
import dev.arkdb.operator.status.Summary;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes the status of one set if it has changed, and publishes the events that the change stands
 * for.
 */
final class Publisher {
  private final KubernetesClient client;
  private final ArkReplicaSet resource;
  private final Events events;
  private final Metrics metrics;
  private final ReplicaSetStatus before;
  private final String defaultImage;

  Publisher(Events events, Metrics metrics, String operatorsImage) {
    this.client = events.client();
    this.resource = events.resource();
    this.events = events;
    this.metrics = metrics;
    before = requireNonNullElse(resource.getStatus(), ReplicaSetStatus.UNSEEN);
    defaultImage = requireNonNullElse(before.defaultImage(), operatorsImage);
  }

  ReplicaSetStatus before() {
    return before;
  }

  String defaultImage() {
    return defaultImage;
  }

  void publish(
      Summary summary, boolean paused, List<String> warnings, @Nullable String lastBackupTime) {
    List<MemberState> members = summary.members();
    write(
        summary.step(),
        new ReplicaSetStatus(
            generation(),
            paused ? "Paused" : summary.phase(),
            summary.primary().isPresent() ? summary.observed().setId() : knownId(summary),
            summary.primary().orElse(null),
            summary.term().orElseGet(() -> knownTerm(summary)),
            summary.featureLevel().orElse(before.featureLevel()),
            members.size(),
            summary.readyMembers(),
            members,
            warnings,
            Names.of(resource).selector(),
            defaultImage,
            lastBackupTime,
            conditions(summary.step(), paused)));
  }

  /**
   * A set that was taken up from old or copied volumes may have no primary yet, and need its id for
   * a recovery.
   */
  private @Nullable String knownId(Summary summary) {
    boolean lost = List.of("MajorityLost", "CopiedVolumes").contains(summary.step().reason());
    return before.setId() == null && lost ? summary.observed().setId() : before.setId();
  }

  private @Nullable Long knownTerm(Summary summary) {
    return before.term() == null && knownId(summary) != null
        ? summary.observed().view().map(Report::term).orElse(null)
        : before.term();
  }

  /** For when the members could not even be asked. What is known of them is no longer current. */
  void publishUnseen(Step step) {
    write(
        step,
        new ReplicaSetStatus(
            generation(),
            step instanceof Step.Stall ? "Stalled" : "Starting",
            before.setId(),
            null,
            before.term(),
            before.featureLevel(),
            before.members(),
            0,
            List.of(),
            List.of(),
            Names.of(resource).selector(),
            defaultImage,
            before.lastBackupTime(),
            conditions(step, false)));
  }

  private long generation() {
    return resource.getMetadata().getGeneration();
  }

  private List<Condition> conditions(Step step, boolean paused) {
    return Conditions.of(step, paused, generation(), before.conditions(), events.clock().instant());
  }

  private void write(Step step, ReplicaSetStatus status) {
    metrics.record(Names.of(resource), status);
    if (status.equals(before)) {
      return;
    }
    // The resource's version goes along, so a status built on a stale one cannot lose the set's id.
    var next = new ArkReplicaSet();
    next.setMetadata(resource.getMetadata());
    next.setSpec(resource.getSpec());
    next.setStatus(status);
    client.resource(next).updateStatus();
    if (status.primary() != null
        && !(Objects.equals(status.term(), before.term())
            && Objects.equals(status.setId(), before.setId()))) {
      events.normal("Elected", status.primary() + " is the primary of term " + status.term() + ".");
    }
    if (step instanceof Step.Stall
        && before
            .condition("Stalled")
            .filter(old -> step.reason().equals(old.getReason()) && "True".equals(old.getStatus()))
            .isEmpty()) {
      events.warning(step.reason(), step.message());
    }
    status.warnings().stream()
        .filter(warning -> !before.warnings().contains(warning))
        .forEach(warning -> events.warning("AtRisk", warning));
  }
}
