package dev.arkdb.operator.reconcile;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Blueprint;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The objects of one set. Reads come from caches, and an object that is right is not written. */
final class Children {
  private static final String APPLIED = "arkdb.dev/applied";
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Context<ArkReplicaSet> context;
  private final Blueprint blueprint;

  Children(Context<ArkReplicaSet> context, Blueprint blueprint) {
    this.context = context;
    this.blueprint = blueprint;
  }

  Blueprint blueprint() {
    return blueprint;
  }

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
    if (wanted instanceof StatefulSet next && actual instanceof StatefulSet old) {
      // These are immutable, so claims are grown one by one instead.
      next.getSpec().setVolumeClaimTemplates(old.getSpec().getVolumeClaimTemplates());
    }
    if (!Drift.covers(JSON.valueToTree(actual), JSON.valueToTree(wanted))) {
      wanted.setMetadata(
          actual
              .getMetadata()
              .edit()
              .withManagedFields(List.of())
              .withOwnerReferences(blueprint.owner())
              .addToLabels(wanted.getMetadata().getLabels())
              .addToAnnotations(wanted.getMetadata().getAnnotations())
              .build());
      client().resource(wanted).update();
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
