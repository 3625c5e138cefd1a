package dev.arkdb.operator.users;

import static java.util.Objects.requireNonNull;

import dev.arkdb.crds.TlsSpec;
import dev.arkdb.crds.user.ArkUser;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.reconcile.Blocked;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.Secrets;
import dev.arkdb.operator.tls.Certificates;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;

/** The Secret of an ArkUser, which goes with the resource. */
final class UserSecret {
  private UserSecret() {}

  /** Returns when it next needs a change. With the user's own CA it has only the endpoints. */
  static Instant keep(ArkUser user, RunningSet set, TlsSpec tls, Instant now) throws Blocked {
    Optional<Secret> old = set.secret(user.secretName());
    if (old.isPresent() && !isOf(user, old.get())) {
      throw new Blocked(
          new Step.Stall(
              "NameTaken",
              "The Secret "
                  + user.secretName()
                  + " exists, and is not this user's. It was left alone. Give the user another"
                  + " name, or delete that Secret."));
    }
    Map<String, String> texts = Map.of(Secrets.ENDPOINTS, set.names().endpoint());
    Instant due = Instant.MAX;
    if (tls.secretName() == null) {
      Certificates plan = plan(user, set, tls, old, now);
      texts = requireNonNull(plan.secrets().get(user.secretName()));
      due = plan.due();
    }
    if (old.isEmpty()) {
      set.client().resource(Secrets.of(metadata(user, set, new ObjectMeta()), texts)).create();
    } else if (!Secrets.texts(old.get()).equals(texts) || !old.get().hasOwnerReferenceFor(user)) {
      set.client()
          .resource(Secrets.of(metadata(user, set, old.get().getMetadata()), texts))
          .update();
    }
    return due;
  }

  private static Certificates plan(
      ArkUser user, RunningSet set, TlsSpec tls, Optional<Secret> old, Instant now) throws Blocked {
    String authority = set.names().authoritySecret();
    Map<String, String> signer =
        set.secret(authority).map(Secrets::texts).orElseThrow(() -> set.waiting("has no CA yet"));
    try {
      return Certificates.ofUser(
          user,
          set.names(),
          tls,
          name -> name.equals(authority) ? signer : old.map(Secrets::texts).orElse(Map.of()),
          now);
    } catch (IllegalArgumentException | DateTimeException e) {
      throw set.waiting("has an unusable Secret " + authority);
    }
  }

  /** A tool that restores a namespace drops the owners, or leaves those of earlier resources. */
  private static boolean isOf(ArkUser user, Secret secret) {
    Map<String, String> labels = secret.getMetadata().getLabels();
    return user.getMetadata().getName().equals(labels.get(Names.USER))
        && user.getSpec().set().equals(labels.get(Names.SET));
  }

  private static ObjectMeta metadata(ArkUser user, RunningSet set, ObjectMeta old) {
    return old.edit()
        .withNamespace(set.names().namespace())
        .withName(user.secretName())
        .addToLabels(set.names().labels())
        .addToLabels(Names.USER, user.getMetadata().getName())
        .withOwnerReferences(
            new OwnerReferenceBuilder()
                .withApiVersion(user.getApiVersion())
                .withKind(user.getKind())
                .withName(user.getMetadata().getName())
                .withUid(user.getMetadata().getUid())
                .withController(true)
                .build())
        .build();
  }
}
