package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.Toleration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the user adds to the members' pods. A change here restarts them one by one. */
public record PodOptions(
    @JsonPropertyDescription("Labels for the pods. The operator's own labels win over these.")
        Map<String, String> labels,
    @JsonPropertyDescription(
            "Annotations for the pods. Change one to restart the members one by one.")
        Map<String, String> annotations,
    @JsonPropertyDescription("Labels that a member's node must have, beside its zone.")
        Map<String, String> nodeSelector,
    @JsonPropertyDescription("As in a pod.") List<Toleration> tolerations,
    @JsonPropertyDescription("As in a pod.") @Nullable Affinity affinity,
    @JsonPropertyDescription(
            "Replaces the default, which is fsGroup 65532. Give {} where the cluster assigns ids,"
                + " as OpenShift does.")
        @Nullable PodSecurityContext securityContext,
    @JsonPropertyDescription("As in a pod.") @Nullable String priorityClassName,
    @JsonPropertyDescription("As in a pod.") List<LocalObjectReference> imagePullSecrets) {

  static final PodOptions NONE =
      new PodOptions(Map.of(), Map.of(), Map.of(), List.of(), null, null, null, List.of());

  public PodOptions {
    labels = requireNonNullElse(labels, Map.of());
    annotations = requireNonNullElse(annotations, Map.of());
    nodeSelector = requireNonNullElse(nodeSelector, Map.of());
    tolerations = requireNonNullElse(tolerations, List.of());
    imagePullSecrets = requireNonNullElse(imagePullSecrets, List.of());
  }
}
