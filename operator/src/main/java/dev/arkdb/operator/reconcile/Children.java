package dev.arkdb.operator.reconcile;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Inheritance;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;

/** The objects of one set. Reads come from caches, and an object that is right is not written. */
record Children(Context<ArkReplicaSet> context, Blueprint blueprint) {
  private static final String APPLIED = "arkdb.dev/applied";
  private static final ObjectMapper JSON = new ObjectMapper();

  KubernetesClient client() {
    return context.getClient();
  }

  <T extends HasMetadata> List<T> all(Class<T> type) {
    return context
        .getSecondaryResourcesAsStream(type)
        .sorted(Comparator.comparing(each -> each.getMetadata().getName()))
        .toList();
  }

  <T extends HasMetadata> Optional<T> named(Class<T> type, String name) {
    return all(type).stream().filter(each -> each.getMetadata().getName().equals(name)).findFirst();
  }

  List<Pod> pods(String component) {
    return all(Pod.class).stream()
        .filter(pod -> component.equals(pod.getMetadata().getLabels().get(Names.COMPONENT)))
        .toList();
  }

  Optional<StatefulSet> groupOf(Pod pod) {
    return named(StatefulSet.class, pod.getMetadata().getLabels().getOrDefault(Names.GROUP, ""));
  }

  boolean lacksMetadata(HasMetadata object) {
    ObjectMeta old = object.getMetadata();
    ObjectMeta next = blueprint.inheritance().addedTo(old);
    return !object.isMarkedForDeletion()
        && !(next.getLabels().equals(old.getLabels())
            && next.getAnnotations().equals(old.getAnnotations()));
  }

  /** For objects that Kubernetes made from a template, and that a later template does not reach. */
  void passOnMetadata(HasMetadata object) {
    ObjectMeta old = object.getMetadata();
    ObjectMeta next = blueprint.inheritance().addedTo(old);
    ObjectNode patch = JSON.createObjectNode();
    ObjectNode metadata =
        patch.putObject("metadata").put("resourceVersion", old.getResourceVersion());
    replace(metadata.putObject("labels"), old.getLabels(), next.getLabels());
    replace(metadata.putObject("annotations"), old.getAnnotations(), next.getAnnotations());
    client().resource(object).patch(PatchContext.of(PatchType.JSON_MERGE), patch.toString());
  }

  private static void replace(ObjectNode patch, Map<String, String> old, Map<String, String> next) {
    old.keySet().forEach(patch::putNull);
    next.forEach(patch::put);
  }

  /** Leaves exactly these objects of the type. */
  <T extends HasMetadata> void keepOnly(Class<T> type, List<T> wanted) throws Blocked {
    for (T each : wanted) {
      apply(type, each);
    }
    List<String> names = wanted.stream().map(each -> each.getMetadata().getName()).toList();
    all(type).stream()
        .filter(
            each ->
                !names.contains(each.getMetadata().getName())
                    && each.hasOwnerReferenceFor(blueprint.uid())
                    && !each.isMarkedForDeletion())
        .forEach(this::delete);
  }

  /** Fails with a conflict unless the edit was made on the object's latest version. */
  void update(HasMetadata edited) {
    client().resource(edited).update();
  }

  /** Fails with a conflict if the object has changed since it was seen. */
  void delete(HasMetadata seen) {
    client().resource(seen).lockResourceVersion(seen.getMetadata().getResourceVersion()).delete();
  }

  <T extends HasMetadata> void apply(Class<T> type, T wanted) throws Blocked {
    apply(wanted, named(type, wanted.getMetadata().getName()));
  }

  /** Fails with a conflict if the object needs a write, and is no longer as {@code existing}. */
  <T extends HasMetadata> void apply(T wanted, Optional<T> existing) throws Blocked {
    // The digest shows what a comparison with the live object cannot: that a field was dropped.
    wanted.getMetadata().getAnnotations().put(APPLIED, Blueprint.digest(wanted));

    if (existing.isEmpty()) {
      create(wanted);
      return;
    }
    T actual = existing.get();
    if (actual.getMetadata().getOwnerReferences().stream()
        .anyMatch(
            owner ->
                Boolean.TRUE.equals(owner.getController())
                    && !owner.getUid().equals(blueprint.uid()))) {
      throw new Blocked(
          new Step.Wait(
              "WaitingForCleanup",
              describe(actual)
                  + " belongs to an earlier resource of this name, and is about to be deleted."));
    }
    if (actual.isMarkedForDeletion()) {
      return;
    }
    keepWhatIsNotOurs(wanted, actual);
    if (!Drift.covers(JSON.valueToTree(actual), JSON.valueToTree(wanted))) {
      wanted.setMetadata(
          Inheritance.removedFrom(actual.getMetadata())
              .edit()
              .withManagedFields(List.of())
              .withOwnerReferences(blueprint.owner())
              .addToLabels(wanted.getMetadata().getLabels())
              .addToAnnotations(wanted.getMetadata().getAnnotations())
              .build());
      update(wanted);
    }
  }

  private static void keepWhatIsNotOurs(HasMetadata wanted, HasMetadata actual) {
    if (wanted instanceof StatefulSet next && actual instanceof StatefulSet old) {
      // These are immutable. A StatefulSet that needs others is made anew.
      next.getSpec().setVolumeClaimTemplates(old.getSpec().getVolumeClaimTemplates());
      String restarted = StatefulSets.podAnnotations(old).get(Names.RESTARTED);
      if (restarted != null) {
        StatefulSets.podAnnotations(next)
            .merge(Names.RESTARTED, restarted, BinaryOperator.maxBy(String::compareTo));
      }
    } else if (wanted instanceof Service next
        && actual instanceof Service old
        && "LoadBalancer".equals(next.getSpec().getType())) {
      // A cloud's webhook sets this, and it is immutable.
      next.getSpec().setLoadBalancerClass(old.getSpec().getLoadBalancerClass());
    }
  }

  private void create(HasMetadata wanted) throws Blocked {
    try {
      client().resource(wanted).create();
    } catch (KubernetesClientException e) {
      HasMetadata other = e.getCode() == 409 ? client().resource(wanted).get() : null;
      if (other != null
          && !other
              .getMetadata()
              .getLabels()
              .entrySet()
              .containsAll(blueprint.names().labels().entrySet())) {
        throw taken(other);
      }
      throw e;
    }
  }

  static Blocked taken(HasMetadata other) {
    return new Blocked(
        new Step.Stall(
            "NameTaken",
            describe(other)
                + " exists, and is not this set's. It was left alone. Give the set another name, or"
                + " delete that object."));
  }

  private static String describe(HasMetadata object) {
    return "The " + object.getKind() + " " + object.getMetadata().getName();
  }
}
