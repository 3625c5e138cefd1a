package dev.arkdb.operator.users;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.TlsSpec;
import dev.arkdb.crds.user.ArkUser;
import dev.arkdb.crds.user.UserStatus;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.reconcile.Blocked;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.status.Conditions;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.api.config.informer.InformerEventSourceConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.Cleaner;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.DeleteControl;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.javaoperatorsdk.operator.processing.event.source.informer.InformerEventSource;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes an ArkUser's user and Secret, and removes the user before the resource can go. */
@ControllerConfiguration(name = "arkusers", finalizerName = "arkdb.dev/revoke")
public final class UserReconciler implements Reconciler<ArkUser>, Cleaner<ArkUser> {
  private static final Logger LOG = LoggerFactory.getLogger(UserReconciler.class);
  private static final Duration AT_REST = Duration.ofMinutes(2);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);

  /**
   * What a user was last made to match. Every change of a set's status would otherwise call it for
   * each user.
   */
  private record Kept(long generation, String lifeOfSet, Instant until) {}

  private final Clock clock;
  private final Map<String, Kept> keptByUid = new ConcurrentHashMap<>();

  public UserReconciler(Clock clock) {
    this.clock = clock;
  }

  @Override
  public List<EventSource<?, ArkUser>> prepareEventSources(EventSourceContext<ArkUser> context) {
    return List.of(
        new InformerEventSource<>(
            InformerEventSourceConfiguration.from(ArkReplicaSet.class, ArkUser.class)
                .withNamespacesInheritedFromController()
                .withSecondaryToPrimaryMapper(
                    set -> usersOf(set, set.getMetadata().getName(), context))
                .build(),
            context),
        new InformerEventSource<>(
            InformerEventSourceConfiguration.from(Secret.class, ArkUser.class)
                .withNamespacesInheritedFromController()
                .withLabelSelector(Names.MANAGED_BY + "=" + Names.OPERATOR)
                .withSecondaryToPrimaryMapper(
                    secret ->
                        usersOf(
                            secret,
                            secret.getMetadata().getLabels().getOrDefault(Names.SET, ""),
                            context))
                .build(),
            context));
  }

  /** A user's own Secret concerns no other. */
  private static Set<ResourceID> usersOf(
      HasMetadata changed, String set, EventSourceContext<ArkUser> context) {
    String name = changed.getMetadata().getName();
    return context
        .getPrimaryCache()
        .list(
            changed.getMetadata().getNamespace(),
            user ->
                user.getSpec().set().equals(set)
                    && (!name.startsWith(set + "-user-") || name.equals(user.secretName())))
        .map(ResourceID::fromResource)
        .collect(Collectors.toSet());
  }

  @Override
  public UpdateControl<ArkUser> reconcile(ArkUser user, Context<ArkUser> context) {
    KubernetesClient client = context.getClient();
    Duration rest = AFTER_FAILURE;
    Step step;
    try {
      RunningSet set =
          setOf(user, client)
              .orElseThrow(
                  () ->
                      new Blocked(
                          new Step.Wait(
                              "SetNotFound",
                              "This namespace has no ArkReplicaSet "
                                  + user.getSpec().set()
                                  + ". An ArkUser must be in its set's namespace.")));
      TlsSpec tls = set.tls();
      if (!tls.enabled()) {
        throw new Blocked(
            new Step.Stall(
                "NeedsTls",
                "The set has spec.tls.enabled false, so it cannot tell users apart. Make it again"
                    + " with TLS."));
      }
      // A certificate is renewed even while the set is down.
      Instant due = UserSecret.keep(user, set, tls, clock.instant());
      keepAccount(user, set, tls.secretName() == null ? user.getMetadata().getUid() : "");
      rest =
          Collections.min(
              List.of(AT_REST, Duration.between(clock.instant(), due).abs().plusSeconds(1)));
      step =
          new Step.Settled(
              "Ready",
              tls.secretName() == null
                  ? "Mount the Secret " + user.secretName() + "."
                  : "The set has your own CA. Issue a certificate from it with the CN "
                      + user.getMetadata().getName()
                      + ".");
    } catch (Blocked e) {
      step = e.step();
    } catch (ArkException e) {
      step = stepAfter(e);
    } catch (KubernetesClientException e) {
      step =
          new Step.Wait(
              "ApiRefused",
              "The API server did not take a call: "
                  + Optional.ofNullable(e.getStatus())
                      .map(Status::getMessage)
                      .orElse("it gave no answer."));
    }
    publish(user, step, client);
    return UpdateControl.<ArkUser>noUpdate().rescheduleAfter(rest);
  }

  private void keepAccount(ArkUser user, RunningSet set, String certificateUid) throws Blocked {
    long generation = user.getMetadata().getGeneration();
    Kept kept = keptByUid.get(user.getMetadata().getUid());
    if (kept == null
        || kept.generation != generation
        || !kept.lifeOfSet.equals(set.life())
        || !clock.instant().isBefore(kept.until)) {
      try (ArkClient ark = set.connect()) {
        new Accounts(ark.users()).keep(user, certificateUid);
      }
      keptByUid.put(
          user.getMetadata().getUid(),
          new Kept(generation, set.life(), clock.instant().plus(AT_REST)));
    }
  }

  private static Step stepAfter(ArkException e) {
    return e.code() == Failure.Code.INVALID || e.code() == Failure.Code.REFUSED
        ? new Step.Stall("Refused", "The set refused a change: " + e.getMessage())
        : new Step.Wait("WaitingForSet", String.valueOf(e.getMessage()));
  }

  /**
   * A set that is asleep or gone serves nobody. If it returns, {@link OrphanSweeper} removes the
   * user.
   */
  @Override
  public DeleteControl cleanup(ArkUser user, Context<ArkUser> context) {
    keptByUid.remove(user.getMetadata().getUid());
    Optional<RunningSet> set =
        setOf(user, context.getClient())
            .filter(each -> each.canHaveUsers() && !"Hibernated".equals(each.status().phase()));
    Step obstacle;
    try {
      if (set.isPresent()) {
        try (ArkClient ark = set.get().connect()) {
          new Accounts(ark.users()).remove(user.getMetadata().getName());
        }
      }
      return DeleteControl.defaultDelete();
    } catch (Blocked e) {
      obstacle = e.step();
    } catch (ArkException e) {
      obstacle = stepAfter(e);
    }
    publish(
        user,
        new Step.Wait("Revoking", "The user is not yet removed. " + obstacle.message()),
        context.getClient());
    return DeleteControl.noFinalizerRemoval().rescheduleAfter(AFTER_FAILURE);
  }

  private static Optional<RunningSet> setOf(ArkUser user, KubernetesClient client) {
    return Optional.ofNullable(
            client
                .resources(ArkReplicaSet.class)
                .inNamespace(user.getMetadata().getNamespace())
                .withName(user.getSpec().set())
                .get())
        .filter(set -> !set.isMarkedForDeletion())
        .map(set -> new RunningSet(client, set));
  }

  private void publish(ArkUser user, Step step, KubernetesClient client) {
    // The cache may not have this controller's own last write.
    ArkUser latest = client.resource(user).get();
    if (latest == null) {
      return;
    }
    long generation = user.getMetadata().getGeneration();
    List<Condition> before =
        latest.getStatus() == null ? List.of() : latest.getStatus().conditions();
    var status =
        new UserStatus(
            generation,
            user.secretName(),
            Conditions.of(step, false, generation, before, clock.instant()));
    if (!status.equals(latest.getStatus())) {
      LOG.info(
          "{}/{}: {}",
          user.getMetadata().getNamespace(),
          user.getMetadata().getName(),
          step.message());
      latest.setStatus(status);
      client.resource(latest).updateStatus();
    }
  }
}
