package dev.arkdb.operator.resources;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.RestoreSpec;
import dev.arkdb.crds.S3Spec;
import dev.arkdb.crds.StorageSpec;
import dev.arkdb.operator.plan.Group;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimSpec;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.ProbeBuilder;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.apps.StatefulSetBuilder;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeSet;

/** The StatefulSet of one group of members. */
public final class StatefulSets {
  private static final String SIZE_AWAKE = "arkdb.dev/members-awake";

  private StatefulSets() {}

  public static StatefulSet of(Blueprint blueprint, Group group) {
    return build(
        blueprint,
        group,
        pod(blueprint, group, container(blueprint).build())
            .withAffinity(blueprint.spec().pod().affinity())
            .build());
  }

  /** The member that reads a backup. Its volume is a copy that nobody needs once it has left. */
  public static StatefulSet seed(Blueprint blueprint, Group group, RestoreSpec restore) {
    ContainerBuilder container = container(blueprint);
    S3Spec s3 = restore.s3();
    // An image that knows no ids would ignore a variable of its own, and restore any set.
    String set = restore.setId() == null ? "" : " --set=" + restore.setId();
    if (s3 == null) {
      container
          .addToEnv(Pods.variable("ARK_RESTORE", "/backups/" + restore.path() + set))
          .addNewVolumeMount()
          .withName("backups")
          .withMountPath("/backups")
          .withReadOnly(true)
          .endVolumeMount();
    } else {
      Pods.reaching(s3, container).addToEnv(Pods.variable("ARK_RESTORE", s3.url() + set));
    }
    if (restore.raiseRevision() != null) {
      container.addToEnv(Pods.variable("ARK_RAISE_REVISION", restore.raiseRevision().toString()));
    }
    return build(
            blueprint,
            group,
            pod(blueprint, group, container.build())
                .addAllToVolumes(Pods.backups(restore.claimName()))
                .build())
        .edit()
        .editSpec()
        .withNewPersistentVolumeClaimRetentionPolicy("Delete", "Retain")
        .endSpec()
        .build();
  }

  public static Group groupOf(StatefulSet built) {
    int replicas = built.getSpec().getReplicas();
    String asleep = built.getMetadata().getAnnotations().getOrDefault(SIZE_AWAKE, "");
    return new Group(
        built.getMetadata().getName(),
        built.getMetadata().getLabels().getOrDefault(Names.ZONE, ""),
        replicas > 0 || !asleep.matches("[0-9]{1,2}") ? replicas : Integer.parseInt(asleep));
  }

  /** Its size is noted, since a member that the spec has dropped may be needed on waking. */
  public static StatefulSet asleep(StatefulSet awake) {
    return awake
        .edit()
        .editMetadata()
        .addToAnnotations(SIZE_AWAKE, awake.getSpec().getReplicas().toString())
        .endMetadata()
        .editSpec()
        .withReplicas(0)
        .endSpec()
        .build();
  }

  public static PersistentVolumeClaimSpec claimOf(StatefulSet built) {
    return built.getSpec().getVolumeClaimTemplates().get(0).getSpec();
  }

  public static Map<String, String> podAnnotations(StatefulSet built) {
    return built.getSpec().getTemplate().getMetadata().getAnnotations();
  }

  private static StatefulSet build(Blueprint blueprint, Group group, PodSpec pod) {
    SortedMap<String, String> selector = blueprint.names().memberLabels();
    selector.put(Names.GROUP, group.name());

    StorageSpec storage = blueprint.spec().storage();
    return new StatefulSetBuilder()
        .withNewMetadataLike(blueprint.metadata(group.name()))
        .addToLabels(Names.ZONE, group.zone())
        .endMetadata()
        .withNewSpec()
        .withReplicas(group.size())
        .withServiceName(blueprint.names().headlessService())
        // No member is ready before a majority runs, so none may wait for another.
        .withPodManagementPolicy("Parallel")
        .withNewUpdateStrategy()
        .withType("OnDelete")
        .endUpdateStrategy()
        .withSelector(Pods.selecting(selector))
        .withNewTemplate()
        .withMetadata(
            Pods.metadata(
                blueprint, selector, Map.of(Names.REVISION, blueprint.revisionOf(group.name()))))
        .withSpec(pod)
        .endTemplate()
        .addNewVolumeClaimTemplate()
        .withNewMetadata()
        .withName(Names.VOLUME)
        .withLabels(selector)
        .endMetadata()
        .withNewSpec()
        .withAccessModes("ReadWriteOnce")
        .withStorageClassName(storage.className())
        .withNewResources()
        .addToRequests("storage", storage.size())
        .endResources()
        .endSpec()
        .endVolumeClaimTemplate()
        .endSpec()
        .build();
  }

  private static PodSpecBuilder pod(Blueprint blueprint, Group group, Container container) {
    PodSpecBuilder pod =
        Pods.pod(blueprint, Tls.Role.MEMBER, container)
            .addAllToContainers(blueprint.spec().pod().sidecars())
            .addNewVolume()
            .withName("orders")
            .withNewConfigMap()
            .withName(blueprint.names().orders())
            .withOptional(true)
            .endConfigMap()
            .endVolume();
    if (!group.zone().isEmpty()) {
      pod.addToNodeSelector(blueprint.spec().zoneLabel(), group.zone());
    }
    for (String key :
        new TreeSet<>(List.of("kubernetes.io/hostname", blueprint.spec().zoneLabel()))) {
      pod.addNewTopologySpreadConstraint()
          .withTopologyKey(key)
          .withMaxSkew(1)
          .withWhenUnsatisfiable("ScheduleAnyway")
          .withLabelSelector(Pods.selecting(blueprint.names().memberLabels()))
          .endTopologySpreadConstraint();
    }
    return pod;
  }

  private static ContainerBuilder container(Blueprint blueprint) {
    ReplicaSetSpec spec = blueprint.spec();
    return Pods.container(blueprint)
        .withCommand("ark-member")
        .addToArgs(
            "--listen=0.0.0.0:" + Names.PORT,
            "--http=0.0.0.0:" + Names.HTTP_PORT,
            // The pod's own namespace, since a tool may copy this pod into another.
            "--advertise="
                + new Names("$(POD_NAMESPACE)", blueprint.names().set()).addressOf("$(POD_NAME)"),
            spec.tls().enabled() ? "--tls-dir=" + Pods.TLS_DIRECTORY : "--insecure")
        .addAllToArgs(spec.serveOptions())
        .addNewEnv()
        .withName("POD_NAME")
        .withNewValueFrom()
        .withNewFieldRef("v1", "metadata.name")
        .endValueFrom()
        .endEnv()
        .addNewEnv()
        .withName("POD_NAMESPACE")
        .withNewValueFrom()
        .withNewFieldRef("v1", "metadata.namespace")
        .endValueFrom()
        .endEnv()
        .addNewPort()
        .withName("ark")
        .withContainerPort(Names.PORT)
        .endPort()
        .addNewPort()
        .withName("metrics")
        .withContainerPort(Names.HTTP_PORT)
        .endPort()
        .addToVolumeMounts(Pods.mount(Names.VOLUME, "/data"), Pods.mount("orders", "/orders"))
        .withResources(requireNonNullElse(spec.resources(), Pods.resources("1Gi")))
        // A restore or a long journal may take hours, and killing it would only start it over.
        .withStartupProbe(probe("/livez", 1, 86_400))
        .withLivenessProbe(probe("/livez", 10, 6))
        .withReadinessProbe(probe("/readyz", 2, 3));
  }

  private static Probe probe(String path, int periodSeconds, int failures) {
    return new ProbeBuilder()
        .withNewHttpGet()
        .withPath(path)
        .withNewPort(Names.HTTP_PORT)
        .endHttpGet()
        .withPeriodSeconds(periodSeconds)
        .withTimeoutSeconds(5)
        .withFailureThreshold(failures)
        .build();
  }
}
