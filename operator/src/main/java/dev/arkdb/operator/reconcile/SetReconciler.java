package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.reading.InvalidSpecException;
import dev.arkdb.crds.reading.SpecReader;
import dev.arkdb.operator.members.Line;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.api.config.informer.InformerEventSourceConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.MaxReconciliationInterval;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.javaoperatorsdk.operator.processing.event.source.informer.InformerEventSource;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts a {@link Pass} whenever a set, one of its objects or one of its members changes. */
// Our own write of the status must start a pass too: the one before it may have seen an older
// status.
@ControllerConfiguration(
    name = "arkreplicasets",
    generationAwareEventProcessing = false,
    maxReconciliationInterval =
        @MaxReconciliationInterval(interval = 1, timeUnit = TimeUnit.MINUTES))
public final class SetReconciler implements Reconciler<ArkReplicaSet> {
  private static final Logger LOG = LoggerFactory.getLogger(SetReconciler.class);
  private static final List<Class<? extends HasMetadata>> CHILDREN =
      List.of(
          StatefulSet.class,
          Pod.class,
          PersistentVolumeClaim.class,
          Service.class,
          Secret.class,
          ConfigMap.class,
          PodDisruptionBudget.class,
          NetworkPolicy.class,
          CronJob.class,
          Job.class);
  private static final Duration AT_REST = Duration.ofSeconds(30);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);
  private static final Duration AFTER_CONFLICT = Duration.ofMillis(500);

  private final Settings settings;
  private final Metrics metrics;
  private final Clock clock;
  private final Observers observers;
  private final Cordons cordons;

  public SetReconciler(Settings settings, Line.Dialer dialer, Metrics metrics, Clock clock) {
    this.settings = settings;
    this.metrics = metrics;
    this.clock = clock;
    observers = new Observers(dialer, metrics);
    cordons = new Cordons(observers::wakeAll);
  }

  public Cordons cordons() {
    return cordons;
  }

  @Override
  public List<EventSource<?, ArkReplicaSet>> prepareEventSources(
      EventSourceContext<ArkReplicaSet> context) {
    var sources = new ArrayList<EventSource<?, ArkReplicaSet>>();
    sources.add(observers);
    CHILDREN.forEach(type -> sources.add(informer(type, context)));
    return sources;
  }

  private static <T extends HasMetadata> EventSource<T, ArkReplicaSet> informer(
      Class<T> type, EventSourceContext<ArkReplicaSet> context) {
    return new InformerEventSource<>(
        InformerEventSourceConfiguration.from(type, ArkReplicaSet.class)
            .withNamespacesInheritedFromController()
            .withLabelSelector(Names.MANAGED_BY + "=" + Names.OPERATOR)
            .withSecondaryToPrimaryMapper(
                child ->
                    Stream.ofNullable(child.getMetadata().getLabels().get(Names.SET))
                        .map(set -> new ResourceID(set, child.getMetadata().getNamespace()))
                        .collect(Collectors.toSet()))
            .build(),
        context);
  }

  @Override
  public UpdateControl<ArkReplicaSet> reconcile(
      ArkReplicaSet resource, Context<ArkReplicaSet> context) {
    Duration rest;
    try {
      rest = resource.isMarkedForDeletion() ? AT_REST : pass(resource, context);
    } catch (KubernetesClientException e) {
      // A conflict or a missing object only means that a cache was behind.
      boolean stale = e.getCode() == 409 || e.getCode() == 404 || Refusals.isEnding(e);
      if (!stale) {
        metrics.failed();
        LOG.warn(
            "{}/{}: {}",
            resource.getMetadata().getNamespace(),
            resource.getMetadata().getName(),
            e.getMessage());
      }
      rest = stale ? AFTER_CONFLICT : AFTER_FAILURE;
    }
    return UpdateControl.<ArkReplicaSet>noUpdate().rescheduleAfter(rest);
  }

  private Duration pass(ArkReplicaSet resource, Context<ArkReplicaSet> context) {
    var events = new Events(context.getClient(), resource, clock);
    var publisher = new Publisher(events, metrics, settings.image());
    try {
      var blueprint =
          new Blueprint(
              Names.of(resource),
              resource.getMetadata().getUid(),
              SpecReader.LENIENT.read(resource.getSpec()),
              publisher.defaultImage());
      Instant due =
          new Pass(
                  new Children(context, blueprint),
                  observers.of(resource),
                  publisher,
                  events,
                  metrics,
                  settings.namespace())
              .run(cordons);
      Instant now = clock.instant();
      return due.isAfter(now.plus(AT_REST))
          ? AT_REST
          : Collections.max(List.of(Duration.between(now, due), AFTER_CONFLICT));
    } catch (InvalidSpecException e) {
      publisher.publishUnseen(new Step.Stall("InvalidSpec", String.valueOf(e.getMessage())));
    } catch (Blocked e) {
      publisher.publishUnseen(e.step());
    } catch (KubernetesClientException e) {
      publisher.publishUnseen(Refusals.stall(e));
    }
    return AFTER_FAILURE;
  }
}
