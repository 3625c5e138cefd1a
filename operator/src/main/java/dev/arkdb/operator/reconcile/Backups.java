package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.BackupSpec;
import dev.arkdb.operator.diagnosis.BackupHealth;
import dev.arkdb.operator.diagnosis.Complaints;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.Safeguards;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The scheduled backups of a set: their CronJob, and how they fare. */
record Backups(Children children, Complaints complaints) {
  /**
   * How the backups stand.
   *
   * @param since when they were first scheduled, or null if none are due
   */
  record Standing(@Nullable String since, @Nullable String lastSuccess, Optional<String> warning) {}

  void maintain(boolean founded) throws Blocked {
    Blueprint blueprint = children.blueprint();
    BackupSpec spec = blueprint.spec().backup();
    if (spec == null || !founded) {
      children.keepOnly(CronJob.class, List.of());
      return;
    }
    children.keepOnly(CronJob.class, List.of(Safeguards.backups(blueprint, spec)));
    // A run that cannot start would hold up those of the corrected spec for twelve hours.
    String revision = Safeguards.revision(blueprint, spec);
    List<Pod> pods = children.pods(Names.BACKUP);
    children.all(Job.class).stream()
        .filter(job -> !job.isMarkedForDeletion() && BackupHealth.isWaiting(job, pods))
        .filter(job -> !revision.equals(job.getMetadata().getAnnotations().get(Names.REVISION)))
        .forEach(children::delete);
  }

  Standing standing() {
    BackupSpec spec = children.blueprint().spec().backup();
    CronJob schedule =
        children.named(CronJob.class, children.blueprint().names().backups()).orElse(null);
    if (spec == null || schedule == null) {
      return new Standing(null, null, Optional.empty());
    }
    String lastSuccess =
        schedule.getStatus() == null ? null : schedule.getStatus().getLastSuccessfulTime();
    if (children.blueprint().spec().hibernate()) {
      return new Standing(null, lastSuccess, Optional.empty());
    }
    return new Standing(
        schedule.getMetadata().getCreationTimestamp(),
        lastSuccess,
        new BackupHealth(
                complaints, spec, schedule, children.all(Job.class), children.pods(Names.BACKUP))
            .warning());
  }
}
