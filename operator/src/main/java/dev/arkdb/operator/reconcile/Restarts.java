package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.RecoverySpec;
import dev.arkdb.operator.plan.Observed;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Restarts members. What is to be done to a member's data goes into a ConfigMap as an order, which
 * the next pod carries out once, before it serves.
 */
record Restarts(Children children, Blueprint blueprint, Claims claims, List<Pod> pods) {
  /** Whether the pod was deleted. If not, the event that ends the delay brings another pass. */
  boolean take(Step.Restart step) {
    Pod pod = pod(step.member()).orElseThrow();
    if (!nextPodIsCurrent(pod) || !podsAreAsSeen()) {
      return false;
    }
    if (step.data() == Step.Data.NEW_VOLUME) {
      if (children.groupOf(pod).filter(claims::classIsCurrent).isEmpty()) {
        return false;
      }
      claims.of(step.member()).ifPresent(children::delete);
    }
    children.delete(pod);
    return true;
  }

  private boolean nextPodIsCurrent(Pod pod) {
    return children
        .groupOf(pod)
        .filter(group -> !group.isMarkedForDeletion())
        .filter(
            group ->
                blueprint
                    .revisionOf(group.getMetadata().getName())
                    .equals(StatefulSets.podAnnotations(group).get(Names.REVISION)))
        .filter(
            group ->
                group.getStatus() != null
                    && Objects.equals(
                        group.getStatus().getObservedGeneration(),
                        group.getMetadata().getGeneration()))
        .isPresent();
  }

  /** A cache that lags could hide that another member is down already. */
  private boolean podsAreAsSeen() {
    List<Pod> live =
        children
            .client()
            .pods()
            .inNamespace(blueprint.names().namespace())
            .withLabels(blueprint.names().memberLabels())
            .list()
            .getItems();
    return versions(live).equals(versions(pods));
  }

  private static Set<String> versions(List<Pod> pods) {
    return pods.stream()
        .map(pod -> pod.getMetadata().getResourceVersion())
        .collect(Collectors.toSet());
  }

  /** Must come before {@link #take}. An order that is no longer planned is withdrawn. */
  void giveOrders(Step step, Observed observed) throws Blocked {
    Optional<ConfigMap> existing = children.named(ConfigMap.class, blueprint.names().orders());
    var orders = new TreeMap<>(existing.map(ConfigMap::getData).orElse(Map.of()));
    orders
        .entrySet()
        .removeIf(
            order ->
                observed.host(order.getKey()).report().isPresent()
                    || pod(order.getKey())
                        .filter(
                            pod ->
                                !pod.isMarkedForDeletion()
                                    && order.getValue().contains(pod.getMetadata().getUid()))
                        .isPresent());
    if (step instanceof Step.Restart restart
        && (restart.data() == Step.Data.SET_ASIDE || restart.data() == Step.Data.RECOVER)) {
      String token = pod(restart.member()).orElseThrow().getMetadata().getUid();
      orders.put(
          restart.member(),
          restart.data() == Step.Data.SET_ASIDE
              ? "set-aside " + token + "\n"
              : "recover " + token + " " + observed.setId() + raise() + "\n");
    }
    children.apply(
        ConfigMap.class,
        new ConfigMapBuilder()
            .withMetadata(blueprint.metadata(blueprint.names().orders()))
            .withData(orders)
            .build());
  }

  private String raise() {
    RecoverySpec recovery = blueprint.spec().recovery();
    return recovery == null || recovery.raiseRevision() == null
        ? ""
        : " " + recovery.raiseRevision();
  }

  private Optional<Pod> pod(String name) {
    return pods.stream().filter(pod -> pod.getMetadata().getName().equals(name)).findFirst();
  }
}
