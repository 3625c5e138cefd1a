package dev.arkdb.operator.reconcile;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.operator.diagnosis.Complaints;
import dev.arkdb.operator.diagnosis.PodTroubles;
import dev.arkdb.operator.members.Answer;
import dev.arkdb.operator.members.Observer;
import dev.arkdb.operator.members.Target;
import dev.arkdb.operator.plan.Configuration;
import dev.arkdb.operator.plan.Hibernation;
import dev.arkdb.operator.plan.Layout;
import dev.arkdb.operator.plan.Observed;
import dev.arkdb.operator.plan.Planner;
import dev.arkdb.operator.plan.Recovery;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Blueprint;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.status.Specs;
import dev.arkdb.operator.status.Summary;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * One look at one set, and at most one step. It remembers nothing, so the operator may die at any
 * point.
 */
final class Pass {
  /**
   * How often to look at a set in trouble. Kubernetes' events start no pass, so a fault that only
   * an event tells of would never reach the status.
   */
  private static final Duration WHILE_IN_TROUBLE = Duration.ofSeconds(10);

  private final Children children;
  private final Blueprint blueprint;
  private final Observer observer;
  private final Publisher publisher;
  private final Events events;
  private final Metrics metrics;
  private final Claims claims;
  private final Workloads workloads;
  private final Backups backups;
  private final PodTroubles troubles;
  private final List<Pod> pods;
  private final List<String> warnings = new ArrayList<>();

  Pass(
      Children children,
      Observer observer,
      Publisher publisher,
      Events events,
      Metrics metrics,
      String operatorNamespace) {
    this.children = children;
    this.blueprint = children.blueprint();
    this.observer = observer;
    this.publisher = publisher;
    this.events = events;
    this.metrics = metrics;
    claims = new Claims(children, blueprint);
    workloads = new Workloads(children, blueprint, claims, operatorNamespace);
    var complaints = new Complaints(children.client(), events.clock().instant());
    backups = new Backups(children, complaints);
    troubles = new PodTroubles(complaints);
    pods = children.pods(Names.MEMBER);
  }

  /** Gives the time by which the next pass must come, even if nothing changes. */
  Instant run(Cordons cordons) throws Blocked {
    Security security = Security.maintain(children, blueprint, events);
    Set<Target> targets =
        pods.stream().flatMap(pod -> Target.of(pod).stream()).collect(Collectors.toSet());
    Optional<Map<String, Answer>> answers = observer.look(targets, security.credentials());
    observer.certificateExpiry().ifPresent(end -> metrics.certificateEnds(blueprint.names(), end));
    if (security.changing()) {
      warnings.add("The CA is being replaced. Clients must take up their Secret as it changes.");
    }
    boolean atRest = true;
    if (answers.isPresent()) {
      var hosts =
          new Hosts(children, claims, troubles, cordons::contains, events.clock().instant());
      atRest =
          steer(
              new Observed(
                  requireNonNullElse(publisher.before().setId(), ""),
                  hosts.of(pods, answers.get()),
                  claims.olderThan(events.resource())));
    }
    security.hurry(children.client(), pods);
    Instant soon = events.clock().instant().plus(WHILE_IN_TROUBLE);
    return atRest ? security.due() : Collections.min(List.of(security.due(), soon));
  }

  /** Gives whether the set is as it should be. */
  private boolean steer(Observed seen) {
    ReplicaSetSpec spec = blueprint.spec();
    Optional<Recovery> recovery = Specs.recovery(spec, publisher.before());
    Observed observed = recovery.map(declared -> declared.adopt(seen)).orElse(seen);
    Layout layout = Specs.layout(blueprint.names().set(), spec);
    Summary summary;
    if (layout.problem().isPresent()) {
      summary =
          new Summary(
              Configuration.EMPTY,
              observed,
              new Step.Stall("InvalidSpec", layout.problem().orElseThrow()));
    } else {
      var planner = new Planner(layout, blueprint.names()::addressOf, recovery);
      boolean asleep = spec.hibernate() && Hibernation.mayBegin(observed);
      Step step = asleep ? Hibernation.next(observed) : planner.next(observed);

      summary =
          new Summary(
              planner.wanted(),
              observed,
              spec.paused() ? step : act(layout, observed, step, asleep));
    }
    if (spec.recovery() != null && summary.step() instanceof Step.Settled) {
      warnings.add("spec.recovery has no more use. Remove it.");
    } else if (spec.recovery() != null
        && observed.primary().isEmpty()
        && recovery.filter(declared -> declared.setId().equals(seen.recordedSetId())).isEmpty()) {
      warnings.add("spec.recovery is ignored: its setId and term are not those of this status.");
    }
    warnings.addAll(summary.warnings());
    warnings.addAll(summary.crowdedNodes(nodes()));
    Backups.Standing standing = backups.standing();
    standing.warning().ifPresent(warnings::add);
    metrics.record(blueprint.names(), standing);
    publisher.publish(summary, spec.paused(), warnings, standing.lastSuccess());
    return summary.step() instanceof Step.Settled || summary.step() instanceof Step.Asleep;
  }

  private Map<String, String> nodes() {
    return pods.stream()
        .filter(pod -> pod.getSpec().getNodeName() != null)
        .collect(toMap(pod -> pod.getMetadata().getName(), pod -> pod.getSpec().getNodeName()));
  }

  /** Gives the step to report, which is another if this one could not be taken. */
  private Step act(Layout layout, Observed observed, Step step, boolean asleep) {
    try {
      var restarts = new Restarts(children, blueprint, claims, pods);
      restarts.giveOrders(step, observed);
      workloads.maintain(layout, observed, asleep);
      backups.maintain(!observed.setId().isEmpty());
      warnings.addAll(claims.maintain(troubles));
      pods.stream().filter(children::lacksMetadata).forEach(children::passOnMetadata);
      if (step instanceof Step.Restart restart && restarts.take(restart)) {
        announce(step);
      }
      return step instanceof Step.Call call ? call(call) : step;
    } catch (Blocked e) {
      return e.step();
    } catch (KubernetesClientException e) {
      return Refusals.stall(e);
    }
  }

  private Step call(Step.Call call) {
    Optional<Observer.Refusal> refusal =
        observer.refusal().filter(last -> last.call().equals(call));
    observer.take(call);
    if (refusal.isEmpty()) {
      announce(call);
      return call;
    }
    var report =
        new Step.Wait(
            call.reason(), call.message() + " The last attempt failed: " + refusal.get().why());
    if (publisher
        .before()
        .condition("Ready")
        .filter(ready -> ready.getMessage().equals(report.message()))
        .isEmpty()) {
      events.warning("Refused", report.message());
    }
    return report;
  }

  private void announce(Step step) {
    events.normal(step.reason(), step.message());
    metrics.took(step);
  }
}
