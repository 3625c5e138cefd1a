package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Size;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the user adds to the pods of members and backups. A change restarts members one by one. */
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
    @JsonPropertyDescription("As in a pod.") List<LocalObjectReference> imagePullSecrets,
    @Size(min = 1, max = 253)
        @JsonPropertyDescription(
            "As in a pod. If absent, the pods get no token for the API server.")
        @Nullable String serviceAccountName,
    @JsonPropertyDescription("More variables for Ark's container.") List<EnvVar> env,
    @JsonPropertyDescription("More volumes, for volumeMounts and sidecars.") List<Volume> volumes,
    @JsonPropertyDescription("More mounts for Ark's container.") List<VolumeMount> volumeMounts,
    @JsonPropertyDescription("More containers beside each member. Backups run without them.")
        List<Container> sidecars) {

  static final PodOptions NONE =
      new PodOptions(
          Map.of(), Map.of(), Map.of(), List.of(), null, null, null, List.of(), null, List.of(),
          List.of(), List.of(), List.of());

  public PodOptions {
    labels = requireNonNullElse(labels, Map.of());
    annotations = requireNonNullElse(annotations, Map.of());
    nodeSelector = requireNonNullElse(nodeSelector, Map.of());
    tolerations = requireNonNullElse(tolerations, List.of());
    imagePullSecrets = requireNonNullElse(imagePullSecrets, List.of());
    env = requireNonNullElse(env, List.of());
    volumes = requireNonNullElse(volumes, List.of());
    volumeMounts = requireNonNullElse(volumeMounts, List.of());
    sidecars = requireNonNullElse(sidecars, List.of());
  }
}
