package dev.arkdb.operator.resources;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.PodOptions;
import dev.arkdb.crds.S3Spec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarBuilder;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.LabelSelectorBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.PodSecurityContextBuilder;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the pods of members and of backups have in common. They pass the restricted standard under
 * any user id.
 */
final class Pods {
  static final String TLS_DIRECTORY = "/tls";
  private static final long GROUP_ID = 65_532;

  private Pods() {}

  static ContainerBuilder container(Blueprint blueprint) {
    var container =
        new ContainerBuilder()
            .withName(Names.CONTAINER)
            .withImage(blueprint.image())
            .withTerminationMessagePolicy("FallbackToLogsOnError")
            .addToEnv(
                variable(
                    "ARK_JAVA_OPTS",
                    ("-XX:MaxRAMPercentage=50 "
                            + requireNonNullElse(blueprint.spec().javaOptions(), ""))
                        .strip()))
            .addToVolumeMounts(mount("tmp", "/tmp"))
            .withNewSecurityContext()
            .withRunAsNonRoot(true)
            .withAllowPrivilegeEscalation(false)
            .withReadOnlyRootFilesystem(true)
            .withNewCapabilities()
            .withDrop("ALL")
            .endCapabilities()
            .withNewSeccompProfile()
            .withType("RuntimeDefault")
            .endSeccompProfile()
            .endSecurityContext();
    if (blueprint.spec().tls().enabled()) {
      container
          .addToEnv(variable("ARK_TLS_DIR", TLS_DIRECTORY))
          .addToVolumeMounts(mount("tls", TLS_DIRECTORY));
    }
    PodOptions options = blueprint.spec().pod();
    return container.addAllToEnv(options.env()).addAllToVolumeMounts(options.volumeMounts());
  }

  /** The user's labels and annotations, under the operator's own. */
  static ObjectMeta metadata(
      Blueprint blueprint, Map<String, String> labels, Map<String, String> annotations) {
    PodOptions options = blueprint.spec().pod();
    return blueprint
        .inheritance()
        .addedTo(
            new ObjectMetaBuilder()
                .addToLabels(
                    Names.MEMBER.equals(labels.get(Names.COMPONENT))
                        ? Map.of("app.kubernetes.io/name", "ark")
                        : Map.of())
                .addToLabels(options.labels())
                .addToLabels(labels)
                .addToAnnotations(options.annotations())
                .addToAnnotations(annotations)
                .build());
  }

  /** Gives the container the variables by which the AWS SDK finds this storage. */
  static ContainerBuilder reaching(S3Spec s3, ContainerBuilder container) {
    if (s3.secretName() != null) {
      container.addNewEnvFrom().withNewSecretRef(s3.secretName(), null).endEnvFrom();
    }
    if (s3.endpoint() != null) {
      container.addToEnv(variable("AWS_ENDPOINT_URL_S3", s3.endpoint()));
    }
    if (s3.region() != null) {
      container.addToEnv(variable("AWS_REGION", s3.region()));
    }
    return container;
  }

  static PodSpecBuilder pod(Blueprint blueprint, Tls.Role role, Container container) {
    PodOptions options = blueprint.spec().pod();
    var pod =
        new PodSpecBuilder()
            .withContainers(container)
            .withServiceAccountName(options.serviceAccountName())
            .withAutomountServiceAccountToken(
                options.serviceAccountName() == null ? Boolean.FALSE : null)
            .withEnableServiceLinks(false)
            .withSecurityContext(
                requireNonNullElse(
                    options.securityContext(),
                    // Files are their owner's alone. With no policy for changing them, the kubelet
                    // opens them to this group at each mount, so another user id can go on.
                    new PodSecurityContextBuilder().withFsGroup(GROUP_ID).build()))
            .withNodeSelector(new TreeMap<>(options.nodeSelector()))
            .withTolerations(options.tolerations())
            .withPriorityClassName(options.priorityClassName())
            .withImagePullSecrets(options.imagePullSecrets())
            .addNewVolume()
            .withName("tmp")
            .withNewEmptyDir()
            .endEmptyDir()
            .endVolume();
    if (blueprint.spec().tls().enabled()) {
      pod.addNewVolume()
          .withName("tls")
          .withNewSecret()
          .withSecretName(blueprint.tlsSecret(role))
          .endSecret()
          .endVolume();
    }
    return pod.addAllToVolumes(options.volumes());
  }

  static EnvVar variable(String name, String value) {
    return new EnvVarBuilder().withName(name).withValue(literal(value)).build();
  }

  /** Kubernetes would otherwise expand a $(NAME) in the user's text. */
  static String literal(String text) {
    return text.replace("$", "$$");
  }

  static LabelSelector selecting(Map<String, String> labels) {
    return new LabelSelectorBuilder().withMatchLabels(labels).build();
  }

  static VolumeMount mount(String volume, String path) {
    return new VolumeMountBuilder().withName(volume).withMountPath(path).build();
  }

  /** The volume for backups, unless they are in object storage and have no claim. */
  static List<Volume> backups(@Nullable String claimName) {
    if (claimName == null) {
      return List.of();
    }
    return List.of(
        new VolumeBuilder()
            .withName("backups")
            .withNewPersistentVolumeClaim(claimName, null)
            .build());
  }

  static ResourceRequirements resources(String memory) {
    return new ResourceRequirementsBuilder()
        .addToRequests("cpu", new Quantity("100m"))
        .addToRequests("memory", new Quantity(memory))
        .addToLimits("memory", new Quantity(memory))
        .build();
  }
}
