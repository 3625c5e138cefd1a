package dev.arkdb.operator.reconcile;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.crds.TlsSpec;
import dev.arkdb.operator.members.Credentials;
import dev.arkdb.operator.members.Target;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.Secrets;
import dev.arkdb.operator.tls.Certificates;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The certificates of a set, once its Secrets are in order.
 *
 * @param credentials what the operator calls members with; empty without TLS
 * @param due when the Secrets next need a change
 */
record Security(Optional<Credentials> credentials, boolean changing, Instant due) {
  private static final String SEEN = "arkdb.dev/certificates";

  static Security maintain(Children children, Blueprint blueprint, Events events) throws Blocked {
    TlsSpec spec = blueprint.spec().tls();
    Names names = blueprint.names();
    if (spec.enabled() && spec.secretName() == null) {
      return ownAuthority(children, blueprint, events);
    }
    children.apply(
        Secret.class,
        Secrets.of(
            blueprint,
            names.secretFor(Tls.Role.READ_WRITE),
            Map.of(Secrets.ENDPOINTS, names.endpoint())));
    return new Security(
        spec.enabled() ? Optional.of(usersSecret(children.client(), blueprint)) : Optional.empty(),
        false,
        Instant.MAX);
  }

  private static Security ownAuthority(Children children, Blueprint blueprint, Events events)
      throws Blocked {
    Names names = blueprint.names();
    // One reading for the plan and the writes, or a plan could overwrite a CA that it never saw.
    Map<String, Secret> seen =
        children.all(Secret.class).stream()
            .collect(toMap(secret -> secret.getMetadata().getName(), secret -> secret));
    Certificates plan;
    try {
      plan =
          Certificates.plan(
              names,
              blueprint.spec().tls(),
              name -> Optional.ofNullable(seen.get(name)).map(Secrets::texts).orElse(Map.of()),
              events.clock().instant());
    } catch (IllegalArgumentException | DateTimeException e) {
      throw new Blocked(
          new Step.Stall(
              "BadSecret",
              "The Secret "
                  + names.authoritySecret()
                  + " is unusable: "
                  + e.getMessage()
                  + ". Put it back, or delete it to have a new CA made."));
    }
    for (var secret : plan.secrets().entrySet()) {
      children.apply(
          Secrets.of(blueprint, secret.getKey(), secret.getValue()),
          Optional.ofNullable(seen.get(secret.getKey())));
      if (!seen.containsKey(secret.getKey()) && wasFounded(events.resource())) {
        announceReplacement(secret.getKey(), names, events);
      }
    }
    Map<String, String> admin = requireNonNull(plan.secrets().get(names.secretFor(Tls.Role.ADMIN)));
    return new Security(Optional.of(Credentials.of(admin)), plan.changing(), plan.due());
  }

  private static boolean wasFounded(ArkReplicaSet resource) {
    return Optional.ofNullable(resource.getStatus()).map(ReplicaSetStatus::setId).isPresent();
  }

  private static void announceReplacement(String secret, Names names, Events events) {
    if (secret.equals(names.authoritySecret())) {
      events.warning(
          "AuthorityReplaced",
          "The Secret "
              + secret
              + " was gone, so a new CA was made. No earlier certificate is trusted any more: renew"
              + " every copy of the set's Secrets.");
    } else {
      events.warning(
          "SecretReplaced",
          "The Secret "
              + secret
              + " was gone, and has a new certificate. The old one stays valid until it ends, or"
              + " until you raise spec.tls.caGeneration.");
    }
  }

  private static Credentials usersSecret(KubernetesClient client, Blueprint blueprint)
      throws Blocked {
    String name = blueprint.tlsSecret(Tls.Role.MEMBER);
    Secret secret =
        client.secrets().inNamespace(blueprint.names().namespace()).withName(name).get();
    if (secret == null) {
      throw new Blocked(
          new Step.Wait(
              "WaitingForSecret",
              "The Secret " + name + " does not exist. Create it, or remove spec.tls.secretName."));
    }
    Credentials credentials = Credentials.of(Secrets.texts(secret));
    String fault;
    try {
      fault = credentials.tls().role() == Tls.Role.MEMBER ? "" : "tls.crt needs OU=member.";
    } catch (IllegalArgumentException e) {
      fault = String.valueOf(e.getMessage());
    }
    if (!fault.isEmpty()) {
      throw new Blocked(
          new Step.Stall("BadSecret", "The Secret " + name + " is unusable: " + fault));
    }
    return credentials;
  }

  /**
   * The kubelet refreshes a pod's Secrets when the pod changes, and otherwise only every minute or
   * two.
   */
  void hurry(KubernetesClient client, List<Pod> pods) {
    credentials
        .map(current -> Blueprint.digest(current.certificate() + current.authorities()))
        .ifPresent(
            digest -> {
              for (Pod pod : pods) {
                if (Target.of(pod).isPresent()
                    && !digest.equals(pod.getMetadata().getAnnotations().get(SEEN))) {
                  client
                      .resource(pod)
                      .patch(
                          PatchContext.of(PatchType.JSON_MERGE),
                          "{\"metadata\": {\"annotations\": {\"%s\": \"%s\"}}}"
                              .formatted(SEEN, digest));
                }
              }
            });
  }
}
