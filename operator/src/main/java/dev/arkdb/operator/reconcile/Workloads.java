package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.RestoreSpec;
import dev.arkdb.operator.plan.Group;
import dev.arkdb.operator.plan.Layout;
import dev.arkdb.operator.plan.Observed;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Networking;
import dev.arkdb.operator.resources.Safeguards;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.CronJobStatus;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the objects that run a set as its spec describes them. */
record Workloads(Children children, Blueprint blueprint, Claims claims, String operatorNamespace) {
  void maintain(Layout layout, Observed observed) throws Blocked {
    ReplicaSetSpec spec = blueprint.spec();
    children.apply(Service.class, Networking.service(blueprint));
    children.apply(Service.class, Networking.headlessService(blueprint));
    children.apply(PodDisruptionBudget.class, Safeguards.budget(blueprint));
    children.keepOnly(
        NetworkPolicy.class,
        Stream.ofNullable(spec.networkPolicy())
            .map(options -> Networking.policy(blueprint, options, operatorNamespace))
            .toList());
    children.keepOnly(StatefulSet.class, statefulSets(layout, observed));
    boolean founded = !observed.setId().isEmpty();
    children.keepOnly(
        CronJob.class,
        Stream.ofNullable(spec.backup())
            .filter(backup -> founded)
            .map(backup -> Safeguards.backups(blueprint, backup))
            .toList());
  }

  private List<StatefulSet> statefulSets(Layout layout, Observed observed) throws Blocked {
    List<Group> running =
        children.all(StatefulSet.class).stream().map(StatefulSets::groupOf).toList();
    RestoreSpec restore = blueprint.spec().restore();
    var wanted = new ArrayList<StatefulSet>();
    for (Group group : layout.groupsToRun(observed, running)) {
      if (running.stream().noneMatch(other -> other.name().equals(group.name()))) {
        claims.refuseForeign(group);
      }
      wanted.add(
          restore != null && group.equals(layout.seed())
              ? StatefulSets.seed(blueprint, group, restore)
              : StatefulSets.of(blueprint, group));
    }
    return wanted;
  }

  @Nullable String lastBackupTime() {
    return backups().map(status -> status.getLastSuccessfulTime()).orElse(null);
  }

  Optional<String> backupWarning() {
    return backups()
        .filter(status -> status.getLastScheduleTime() != null && status.getActive().isEmpty())
        .filter(
            status ->
                status.getLastSuccessfulTime() == null
                    || Instant.parse(status.getLastSuccessfulTime())
                        .isBefore(Instant.parse(status.getLastScheduleTime())))
        .map(
            status ->
                "The backup of "
                    + status.getLastScheduleTime()
                    + " failed. Its pod's log says why.");
  }

  private Optional<CronJobStatus> backups() {
    return children.all(CronJob.class).stream().findFirst().map(CronJob::getStatus);
  }
}
