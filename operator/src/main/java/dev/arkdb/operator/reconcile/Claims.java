package dev.arkdb.operator.reconcile;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.crds.StorageSpec;
import dev.arkdb.operator.diagnosis.PodTroubles;
import dev.arkdb.operator.plan.Group;
import dev.arkdb.operator.plan.Host;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * The members' volumes. The operator grows them and sets their fate. It deletes one only to move
 * its member to another storage class.
 */
final class Claims {
  /**
   * Marks the claims that a change of the class has left behind. One that merely differs from the
   * spec, as a restored or hand-made one may, stays where it is.
   */
  private static final String LEAVING = "arkdb.dev/class-changed";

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

  Optional<PersistentVolumeClaim> of(String member) {
    return claims.stream().filter(claim -> member(claim).equals(member)).findFirst();
  }

  Set<Host.Mark> marksOf(String member) {
    var marks = EnumSet.noneOf(Host.Mark.class);
    of(member)
        .ifPresent(
            claim -> {
              if (claim.isMarkedForDeletion()) {
                marks.add(Host.Mark.LOSING_VOLUME);
              } else if (isMarked(claim) && hasAnotherClass(claim)) {
                marks.add(Host.Mark.MOVING);
              }
              if (lacksVolume(claim)) {
                marks.add(Host.Mark.NO_VOLUME);
              }
            });
    return marks;
  }

  /** With no class in the spec, any class that has given a volume will do. */
  private boolean hasAnotherClass(PersistentVolumeClaim claim) {
    String wanted = blueprint.spec().storage().className();
    return wanted == null
        ? lacksVolume(claim)
        : !wanted.equals(requireNonNullElse(claim.getSpec().getStorageClassName(), ""));
  }

  private static boolean lacksVolume(PersistentVolumeClaim claim) {
    return requireNonNullElse(claim.getSpec().getVolumeName(), "").isEmpty();
  }

  private static boolean isMarked(PersistentVolumeClaim claim) {
    return claim.getMetadata().getAnnotations().containsKey(LEAVING);
  }

  /** Whether the claims that this StatefulSet would make are of the class that the spec names. */
  boolean classIsCurrent(StatefulSet group) {
    return Objects.equals(
        StatefulSets.claimOf(group).getStorageClassName(), blueprint.spec().storage().className());
  }

  /**
   * Marks the claims that a change of class leaves behind. Gives whether all were marked before.
   */
  boolean markLeaving() {
    List<PersistentVolumeClaim> unmarked =
        claims.stream()
            .filter(
                claim -> hasAnotherClass(claim) && !isMarked(claim) && !claim.isMarkedForDeletion())
            .toList();
    for (PersistentVolumeClaim claim : unmarked) {
      children.update(
          claim.edit().editMetadata().addToAnnotations(LEAVING, "true").endMetadata().build());
    }
    return unmarked.isEmpty();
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
            .withName(Names.claimOf(group.members().get(0)))
            .get();
    String set = blueprint.names().set();
    if (first != null
        && !set.equals(first.getMetadata().getLabels().getOrDefault(Names.SET, set))) {
      throw Children.taken(first);
    }
  }

  /** Gives warnings. A size cannot be lowered again, so a refusal must not stall the set. */
  List<String> maintain(PodTroubles troubles) {
    var warnings = new ArrayList<String>();
    StorageSpec storage = blueprint.spec().storage();
    for (PersistentVolumeClaim claim : claims) {
      if (claim.isMarkedForDeletion()) {
        continue;
      }
      boolean owned = storage.whenDeleted() == StorageSpec.WhenDeleted.DELETE;
      if (owned != claim.hasOwnerReferenceFor(blueprint.uid())) {
        setOwned(claim, owned);
      } else if (children.lacksMetadata(claim)) {
        children.passOnMetadata(claim);
      } else if (isBound(claim) && isTooSmall(claim.getSpec())) {
        grow(claim, storage.size()).ifPresent(warnings::add);
      } else {
        troubles.ofGrowing(claim).ifPresent(words -> warnings.add(cannotGrow(claim, words)));
      }
    }
    return warnings;
  }

  /** Whether it asks for less room than the spec does. */
  boolean isTooSmall(PersistentVolumeClaimSpec claim) {
    Quantity wanted = blueprint.spec().storage().size();
    return claim.getResources().getRequests().getOrDefault("storage", wanted).compareTo(wanted) < 0;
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
    children.update(claim.edit().editMetadata().withOwnerReferences(owners).endMetadata().build());
  }

  private Optional<String> grow(PersistentVolumeClaim claim, Quantity size) {
    try {
      children.update(
          claim
              .edit()
              .editSpec()
              .editResources()
              .addToRequests("storage", size)
              .endResources()
              .endSpec()
              .build());
      return Optional.empty();
    } catch (KubernetesClientException e) {
      return Optional.of(cannotGrow(claim, Refusals.of(e).orElseThrow(() -> e)));
    }
  }

  private static String cannotGrow(PersistentVolumeClaim claim, String words) {
    return "The volume of %s cannot grow: %s. Delete its claim to have it replaced by a larger one."
        .formatted(member(claim), words);
  }
}
