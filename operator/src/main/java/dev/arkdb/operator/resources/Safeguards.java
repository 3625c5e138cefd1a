package dev.arkdb.operator.resources;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.BackupSpec;
import dev.arkdb.crds.S3Spec;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.CronJobBuilder;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudgetBuilder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/** The disruption budget and the scheduled backups of a set. */
public final class Safeguards {
  private Safeguards() {}

  /**
   * Covers every member, since votes move and the labels of a budget must not. It is a minimum,
   * because a maximum overlooks a StatefulSet that has no pod.
   */
  public static PodDisruptionBudget budget(Blueprint blueprint, int members) {
    return new PodDisruptionBudgetBuilder()
        .withMetadata(blueprint.metadata(blueprint.names().set()))
        .withNewSpec()
        .withNewMinAvailable(Math.max(0, members - 1))
        .withUnhealthyPodEvictionPolicy("AlwaysAllow")
        .withSelector(Pods.selecting(blueprint.names().memberLabels()))
        .endSpec()
        .build();
  }

  public static CronJob backups(Blueprint blueprint, BackupSpec backup) {
    Names names = blueprint.names();
    PodSpec pod = pod(blueprint, backup);
    SortedMap<String, String> labels = names.labels();
    labels.put(Names.COMPONENT, Names.BACKUP);
    ObjectMeta job =
        new ObjectMetaBuilder()
            .withLabels(labels)
            .addToAnnotations(Names.REVISION, revision(blueprint, backup))
            .build();
    return new CronJobBuilder()
        .withMetadata(blueprint.metadata(names.backups()))
        .withNewSpec()
        .withSchedule(backup.schedule())
        .withTimeZone("Etc/UTC")
        .withConcurrencyPolicy("Forbid")
        .withSuccessfulJobsHistoryLimit(1)
        .withSuspend(blueprint.spec().hibernate())
        .withNewJobTemplate()
        .withMetadata(blueprint.inheritance().addedTo(job))
        .withNewSpec()
        .withBackoffLimit(2)
        // One that hangs would otherwise hold up every later backup.
        .withActiveDeadlineSeconds(Duration.ofHours(12).toSeconds())
        .withNewTemplate()
        .withMetadata(Pods.metadata(blueprint, labels, Map.of()))
        .withSpec(pod)
        .endTemplate()
        .endSpec()
        .endJobTemplate()
        .endSpec()
        .build();
  }

  /** Tells the jobs that this spec makes from those of an earlier one. */
  public static String revision(Blueprint blueprint, BackupSpec backup) {
    return Blueprint.digest(
        List.of(
            pod(blueprint, backup), blueprint.spec().pod(), blueprint.spec().inheritedMetadata()));
  }

  private static PodSpec pod(Blueprint blueprint, BackupSpec backup) {
    Names names = blueprint.names();
    ContainerBuilder container =
        Pods.container(blueprint)
            .addToEnv(Pods.variable("ARK_ENDPOINTS", names.endpoint()))
            .withResources(requireNonNullElse(backup.resources(), Pods.resources("384Mi")));
    S3Spec s3 = backup.s3();
    if (s3 == null) {
      container
          .withCommand("ark-backup")
          .withArgs("/backups/" + names.set(), backup.keep().toString())
          .addToVolumeMounts(Pods.mount("backups", "/backups"));
    } else {
      Pods.reaching(s3, container)
          .withCommand("ark")
          .withArgs("backup", Pods.literal(s3.folder()), "--keep=" + backup.keep());
    }
    return Pods.pod(blueprint, Tls.Role.ADMIN, container.build())
        .withRestartPolicy("Never")
        .addAllToVolumes(Pods.backups(backup.claimName()))
        .build();
  }
}
