package dev.arkdb.operator.resources;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.PodOptions;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarBuilder;
import io.fabric8.kubernetes.api.model.PodSecurityContextBuilder;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.TreeMap;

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
    return container;
  }

  static PodSpecBuilder pod(Blueprint blueprint, Tls.Role role, Container container) {
    PodOptions options = blueprint.spec().pod();
    var pod =
        new PodSpecBuilder()
            .withContainers(container)
            .withAutomountServiceAccountToken(false)
            .withEnableServiceLinks(false)
            .withSecurityContext(
                requireNonNullElse(
                    options.securityContext(),
                    new PodSecurityContextBuilder()
                        .withFsGroup(GROUP_ID)
                        .withFsGroupChangePolicy("OnRootMismatch")
                        .build()))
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
    return pod;
  }

  /** Kubernetes would otherwise expand a $(NAME) in the user's text. */
  static EnvVar variable(String name, String value) {
    return new EnvVarBuilder().withName(name).withValue(value.replace("$", "$$")).build();
  }

  static VolumeMount mount(String volume, String path) {
    return new VolumeMountBuilder().withName(volume).withMountPath(path).build();
  }

  static Volume claim(String volume, String claimName) {
    return new VolumeBuilder()
        .withName(volume)
        .withNewPersistentVolumeClaim()
        .withClaimName(claimName)
        .endPersistentVolumeClaim()
        .build();
  }

  static ResourceRequirements resources(String memory) {
    return new ResourceRequirementsBuilder()
        .addToRequests("cpu", new Quantity("100m"))
        .addToRequests("memory", new Quantity(memory))
        .addToLimits("memory", new Quantity(memory))
        .build();
  }
}
