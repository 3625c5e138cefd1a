package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.model.annotation.LabelSelector;
import io.fabric8.kubernetes.model.annotation.StatusReplicas;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the operator reports. Nothing here may change while a healthy set merely takes writes. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record ReplicaSetStatus(
    @Default("-1")
        @JsonPropertyDescription(
            "The generation of the spec that this status answers, or -1 before the operator has"
                + " seen it.")
        long observedGeneration,
    @JsonPropertyDescription(
            "Starting, Healthy, Changing, Degraded, Unavailable, Stalled, Paused or Hibernated. The"
                + " conditions say why.")
        @Nullable String phase,
    @JsonPropertyDescription(
            "The id that the set was founded with. While it is here, the operator never founds"
                + " another.")
        @Nullable String setId,
    @JsonPropertyDescription("The name of the primary, if there is one.") @Nullable String primary,
    @JsonPropertyDescription("The term of the latest primary.") @Nullable Long term,
    @JsonPropertyDescription(
            "The feature level. It rises once every member supports a higher one, and never falls.")
        @Nullable Integer featureLevel,
    @StatusReplicas
        @JsonPropertyDescription(
            "How many members there are, with those that are joining or leaving.")
        int members,
    @JsonPropertyDescription("How many members are in the configuration and caught up.")
        int readyMembers,
    @JsonPropertyDescription("Each member, by name.") List<MemberState> memberStates,
    @JsonPropertyDescription(
            "Risks in the layout, such as a zone whose loss would cost the majority.")
        List<String> warnings,
    @LabelSelector @JsonPropertyDescription("Selects the members' pods.") @Nullable String selector,
    @JsonPropertyDescription(
            "The image used while spec.image is absent: the operator's when it first saw this set,"
                + " so that its upgrade restarts no member.")
        @Nullable String defaultImage,
    @JsonPropertyDescription("When a scheduled backup last succeeded.")
        @Nullable String lastBackupTime,
    @JsonPropertyDescription(
            "Ready, Reconciling and Stalled. Reconciling and Stalled are never both true.")
        List<Condition> conditions) {

  /** The status of a resource that the operator has not seen. */
  public static final ReplicaSetStatus UNSEEN =
      new ReplicaSetStatus(
          -1, null, null, null, null, null, 0, 0, List.of(), List.of(), null, null, null,
          List.of());

  public ReplicaSetStatus {
    memberStates = requireNonNullElse(memberStates, List.of());
    warnings = requireNonNullElse(warnings, List.of());
    conditions = requireNonNullElse(conditions, List.of());
  }

  public Optional<Condition> condition(String type) {
    return conditions.stream().filter(condition -> type.equals(condition.getType())).findFirst();
  }
}
