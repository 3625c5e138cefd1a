package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.RestoreSpec;
import dev.arkdb.operator.plan.Group;
import dev.arkdb.operator.plan.Layout;
import dev.arkdb.operator.plan.Observed;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Networking;
import dev.arkdb.operator.resources.Safeguards;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.DeletionPropagation;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Keeps the objects that run a set as its spec describes them. */
record Workloads(Children children, Blueprint blueprint, Claims claims, String operatorNamespace) {
  void maintain(Layout layout, Observed observed, boolean asleep) throws Blocked {
    children.apply(Service.class, Networking.service(blueprint));
    children.apply(Service.class, Networking.headlessService(blueprint));
    List<StatefulSet> groups = statefulSets(layout, observed, asleep);
    int members = groups.stream().mapToInt(group -> group.getSpec().getReplicas()).sum();
    children.apply(PodDisruptionBudget.class, Safeguards.budget(blueprint, members));
    children.keepOnly(
        NetworkPolicy.class,
        Stream.ofNullable(blueprint.spec().networkPolicy())
            .map(options -> Networking.policy(blueprint, options, operatorNamespace))
            .toList());
    children.keepOnly(StatefulSet.class, groups);
    renewClaimTemplates(layout, observed);
  }

  private List<StatefulSet> statefulSets(Layout layout, Observed observed, boolean asleep)
      throws Blocked {
    List<Group> running =
        children.all(StatefulSet.class).stream().map(StatefulSets::groupOf).toList();
    RestoreSpec restore = blueprint.spec().restore();
    var wanted = new ArrayList<StatefulSet>();
    for (Group group : layout.groupsToRun(observed, running)) {
      if (running.stream().noneMatch(other -> other.name().equals(group.name()))) {
        claims.refuseForeign(group);
      }
      StatefulSet awake =
          restore != null && group.equals(layout.seed())
              ? StatefulSets.seed(blueprint, group, restore)
              : StatefulSets.of(blueprint, group);
      wanted.add(asleep ? StatefulSets.asleep(awake) : awake);
    }
    return wanted;
  }

  /**
   * A StatefulSet cannot change the claims that it makes. So it is deleted without its pods, and
   * the next pass makes another, which adopts them.
   */
  private void renewClaimTemplates(Layout layout, Observed observed) {
    for (StatefulSet group : children.all(StatefulSet.class)) {
      if (group.isMarkedForDeletion() || !layout.asksFor(StatefulSets.groupOf(group), observed)) {
        continue;
      }
      if (claims.classIsCurrent(group)
          ? claims.isTooSmall(StatefulSets.claimOf(group))
          : claims.markLeaving()) {
        children
            .client()
            .resource(group)
            .withPropagationPolicy(DeletionPropagation.ORPHAN)
            .delete();
      }
    }
  }
}
