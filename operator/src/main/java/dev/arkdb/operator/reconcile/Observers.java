package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.operator.members.Answer;
import dev.arkdb.operator.members.Line;
import dev.arkdb.operator.members.Observer;
import dev.arkdb.operator.resources.Names;
import io.javaoperatorsdk.operator.processing.event.Event;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.AbstractEventSource;
import io.javaoperatorsdk.operator.processing.event.source.ResourceEventAware;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/** One observer for each set. A change in what the members say starts a pass. */
final class Observers extends AbstractEventSource<Answer, ArkReplicaSet>
    implements ResourceEventAware<ArkReplicaSet> {
  private final Map<ResourceID, Observer> observers = new ConcurrentHashMap<>();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final Line.Dialer dialer;
  private final Metrics metrics;

  Observers(Line.Dialer dialer, Metrics metrics) {
    super(Answer.class);
    this.dialer = dialer;
    this.metrics = metrics;
  }

  Observer of(ArkReplicaSet resource) {
    return observers.computeIfAbsent(
        ResourceID.fromResource(resource), id -> new Observer(dialer, timer, () -> wake(id)));
  }

  @Override
  public Set<Answer> getSecondaryResources(ArkReplicaSet resource) {
    return Set.of();
  }

  void wakeAll() {
    observers.keySet().forEach(this::wake);
  }

  private void wake(ResourceID id) {
    getEventHandler().handleEvent(new Event(id));
  }

  @Override
  public void onResourceDeleted(ArkReplicaSet resource) {
    Optional.ofNullable(observers.remove(ResourceID.fromResource(resource)))
        .ifPresent(Observer::close);
    metrics.forget(Names.of(resource));
  }

  @Override
  public void stop() {
    super.stop();
    observers.values().forEach(Observer::close);
    timer.shutdownNow();
  }
}
