package dev.arkdb.operator.users;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.crds.TlsSpec;
import dev.arkdb.crds.reading.InvalidSpecException;
import dev.arkdb.crds.reading.SpecReader;
import dev.arkdb.operator.members.Credentials;
import dev.arkdb.operator.members.Target;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.reconcile.Blocked;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.Secrets;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** A set as the users' controllers see it: its resource, its Secrets and a way to call it. */
record RunningSet(KubernetesClient client, ArkReplicaSet resource) {
  private static final int LEVEL = 4;

  Names names() {
    return Names.of(resource);
  }

  ReplicaSetStatus status() {
    return Objects.requireNonNullElse(resource.getStatus(), ReplicaSetStatus.UNSEEN);
  }

  /**
   * It differs after a restore, and after anything else by which the set may have gone back in
   * time.
   */
  String life() {
    return status().setId() + "/" + status().term();
  }

  boolean canHaveUsers() {
    return Objects.requireNonNullElse(status().featureLevel(), 0) >= LEVEL;
  }

  TlsSpec tls() throws Blocked {
    try {
      return SpecReader.LENIENT.read(resource.getSpec()).tls();
    } catch (InvalidSpecException e) {
      throw waiting("has an invalid spec");
    }
  }

  Optional<Secret> secret(String name) {
    return Optional.ofNullable(
        client.secrets().inNamespace(names().namespace()).withName(name).get());
  }

  /** An administrator's client, which the caller closes. */
  ArkClient connect() throws Blocked {
    List<Address> members =
        client
            .pods()
            .inNamespace(names().namespace())
            .withLabels(names().memberLabels())
            .list()
            .getItems()
            .stream()
            .flatMap(pod -> Target.of(pod).stream())
            .map(Target::address)
            .toList();
    if (members.isEmpty() || status().primary() == null) {
      throw waiting("has no primary");
    } else if (!canHaveUsers()) {
      throw waiting("has no users before feature level " + LEVEL + ", so raise its spec.image");
    }
    TlsSpec tls = tls();
    ArkClient.Builder builder = ArkClient.builder(members).discover(false);
    if (tls.enabled()) {
      String name = Objects.requireNonNullElse(tls.secretName(), names().secretFor(Tls.Role.ADMIN));
      try {
        builder.tls(Credentials.of(secret(name).map(Secrets::texts).orElse(Map.of())).tls());
      } catch (IllegalArgumentException e) {
        throw waiting("has no usable Secret " + name);
      }
    }
    return builder.build();
  }

  Blocked waiting(String cause) {
    return new Blocked(
        new Step.Wait("WaitingForSet", "The set " + names().set() + " " + cause + "."));
  }
}
