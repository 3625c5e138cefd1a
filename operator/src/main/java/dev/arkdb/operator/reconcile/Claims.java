package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.StorageSpec;
import dev.arkdb.operator.plan.Group;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The members' volumes. The operator grows them and sets their fate, and never deletes one. */
final class Claims {
  private final Children children;
  private final Blueprint blueprint;
  private final List<PersistentVolumeClaim> claims;

  Claims(Children children, Blueprint blueprint) {
    this.children = children;
    this.blueprint = blueprint;
    claims =
        children.all(PersistentVolumeClaim.class).stream()
            .filter(claim -> claim.getMetadata().getName().startsWith(Names.VOLUME + "-"))
            .toList();
  }

  private static String member(PersistentVolumeClaim claim) {
    return claim.getMetadata().getName().substring(Names.VOLUME.length() + 1);
  }

  Set<String> beingDeleted() {
    return claims.stream()
        .filter(HasMetadata::isMarkedForDeletion)
        .map(Claims::member)
        .collect(Collectors.toSet());
  }

  List<String> olderThan(HasMetadata resource) {
    Instant born = Instant.parse(resource.getMetadata().getCreationTimestamp());
    return claims.stream()
        .filter(claim -> Instant.parse(claim.getMetadata().getCreationTimestamp()).isBefore(born))
        .map(Claims::member)
        .toList();
  }

  /** The set "a-b" and the zone "b" of the set "a" would otherwise take up each other's volumes. */
  void refuseForeign(Group group) throws Blocked {
    PersistentVolumeClaim first =
        children
            .client()
            .persistentVolumeClaims()
            .inNamespace(blueprint.names().namespace())
            .withName(Names.VOLUME + "-" + group.members().get(0))
            .get();
    if (first != null
        && !blueprint
            .names()
            .set()
            .equals(
                first.getMetadata().getLabels().getOrDefault(Names.SET, blueprint.names().set()))) {
      throw Children.taken(first);
    }
  }

  /** Gives warnings. A size cannot be lowered again, so a refusal must not stall the set. */
  List<String> maintain() {
    var warnings = new ArrayList<String>();
    StorageSpec storage = blueprint.spec().storage();
    for (PersistentVolumeClaim claim : claims) {
      if (claim.isMarkedForDeletion()) {
        continue;
      }
      boolean owned = storage.whenDeleted() == StorageSpec.WhenDeleted.DELETE;
      if (owned != claim.hasOwnerReferenceFor(blueprint.uid())) {
        setOwned(claim, owned);
      } else if (isBound(claim)
          && claim
                  .getSpec()
                  .getResources()
                  .getRequests()
                  .getOrDefault("storage", storage.size())
                  .compareTo(storage.size())
              < 0) {
        grow(claim, storage.size()).ifPresent(warnings::add);
      }
    }
    return warnings;
  }

  private static boolean isBound(PersistentVolumeClaim claim) {
    return claim.getStatus() != null && "Bound".equals(claim.getStatus().getPhase());
  }

  private void setOwned(PersistentVolumeClaim claim, boolean owned) {
    var owners = new ArrayList<>(claim.getMetadata().getOwnerReferences());
    owners.removeIf(owner -> blueprint.uid().equals(owner.getUid()));
    if (owned) {
      owners.add(blueprint.owner().edit().withController(false).build());
    }
    children
        .client()
        .resource(claim.edit().editMetadata().withOwnerReferences(owners).endMetadata().build())
        .update();
  }

  private Optional<String> grow(PersistentVolumeClaim claim, Quantity size) {
    try {
      children
          .client()
          .resource(
              claim
                  .edit()
                  .editSpec()
                  .editResources()
                  .addToRequests("storage", size)
                  .endResources()
                  .endSpec()
                  .build())
          .update();
      return Optional.empty();
    } catch (KubernetesClientException e) {
      return Optional.of(
          "The volume of "
              + member(claim)
              + " cannot grow: "
              + Refusals.of(e).orElseThrow(() -> e));
    }
  }
}
