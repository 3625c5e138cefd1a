package dev.arkdb.operator.resources;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.BackupSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.CronJobBuilder;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudgetBuilder;
import java.time.Duration;

/** The disruption budget and the scheduled backups of a set. */
public final class Safeguards {
  private Safeguards() {}

  /**
   * Covers every member, since votes move and the labels of a budget must not. A minimum instead of
   * a maximum would make the drain of a set of one hang.
   */
  public static PodDisruptionBudget budget(Blueprint blueprint) {
    return new PodDisruptionBudgetBuilder()
        .withMetadata(blueprint.metadata(blueprint.names().set()))
        .withNewSpec()
        .withNewMaxUnavailable(1)
        .withUnhealthyPodEvictionPolicy("AlwaysAllow")
        .withNewSelector()
        .withMatchLabels(blueprint.names().memberLabels())
        .endSelector()
        .endSpec()
        .build();
  }

  public static CronJob backups(Blueprint blueprint, BackupSpec backup) {
    Names names = blueprint.names();
    Container container =
        Pods.container(blueprint)
            .withCommand("ark-backup")
            .withArgs("/backups/" + names.set(), backup.keep().toString())
            .addToEnv(Pods.variable("ARK_ENDPOINTS", names.endpoint()))
            .addToVolumeMounts(Pods.mount("backups", "/backups"))
            .withResources(Pods.resources("384Mi"))
            .build();
    PodSpec pod =
        Pods.pod(blueprint, Tls.Role.ADMIN, container)
            .withRestartPolicy("Never")
            .addToVolumes(Pods.claim("backups", backup.claimName()))
            .build();
    return new CronJobBuilder()
        .withMetadata(blueprint.metadata(names.set() + "-backup"))
        .withNewSpec()
        .withSchedule(backup.schedule())
        .withTimeZone("Etc/UTC")
        .withConcurrencyPolicy("Forbid")
        .withSuccessfulJobsHistoryLimit(1)
        .withNewJobTemplate()
        .withNewSpec()
        .withBackoffLimit(2)
        // One that hangs would otherwise hold up every later backup.
        .withActiveDeadlineSeconds(Duration.ofHours(12).toSeconds())
        .withNewTemplate()
        .withNewMetadata()
        .withLabels(names.labels())
        .addToLabels(Names.COMPONENT, "backup")
        .endMetadata()
        .withSpec(pod)
        .endTemplate()
        .endSpec()
        .endJobTemplate()
        .endSpec()
        .build();
  }
}
