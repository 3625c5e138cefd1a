package dev.arkdb.operator.reconcile;

import dev.arkdb.operator.diagnosis.PodStates;
import dev.arkdb.operator.diagnosis.PodTroubles;
import dev.arkdb.operator.diagnosis.Trouble;
import dev.arkdb.operator.members.Answer;
import dev.arkdb.operator.plan.Host;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Reads pods, and the lack of them, as the planner's hosts. */
record Hosts(
    Children children,
    Claims claims,
    PodTroubles troubles,
    Predicate<String> cordoned,
    Instant now) {
  private static final int DAMAGED_DATA = 5;
  private static final Duration A_MOMENT = Duration.ofSeconds(8);

  List<Host> of(List<Pod> pods, Map<String, Answer> answers) {
    var hosts = new TreeMap<String, Host>();
    for (Pod pod : pods) {
      String name = pod.getMetadata().getName();
      hosts.put(
          name,
          pod.isMarkedForDeletion()
              ? stopping(pod)
              : of(pod, Optional.ofNullable(answers.get(name))));
    }
    for (StatefulSet group : children.all(StatefulSet.class)) {
      StatefulSets.groupOf(group).members().stream()
          .limit(group.getSpec().getReplicas())
          .filter(name -> !hosts.containsKey(name))
          .forEach(
              name ->
                  troubles
                      .ofMissing(name, group, claims.of(name))
                      .ifPresent(trouble -> hosts.put(name, gone(name, trouble))));
    }
    return List.copyOf(hosts.values());
  }

  private Host stopping(Pod pod) {
    return gone(
        pod.getMetadata().getName(),
        troubles.ofStopping(pod).orElse(new Trouble(Trouble.Kind.PASSING, "is stopping")));
  }

  private static Host gone(String name, Trouble trouble) {
    Set<Host.Mark> marks =
        switch (trouble.kind()) {
          case PASSING -> Set.of();
          case LASTING -> Set.of(Host.Mark.OBSTRUCTED);
          case REFUSED -> Set.of(Host.Mark.REFUSED);
        };
    return new Host(name, Host.State.ABSENT, trouble.text(), marks, Optional.empty());
  }

  private Host of(Pod pod, Optional<Answer> answer) {
    String name = pod.getMetadata().getName();
    Set<Host.Mark> marks = marks(pod);
    Optional<Report> report = answer.flatMap(Answer::report);
    if (answer.isPresent() && PodStates.isReady(pod)) {
      return new Host(name, Host.State.READY, answer.get().silence(), marks, report);
    }
    Optional<Trouble> trouble =
        answer.isPresent()
            ? troubles.ofRunning(pod, report.isPresent())
            : troubles.ofStopped(pod, claims.of(name));
    boolean lasting = trouble.filter(found -> found.kind() != Trouble.Kind.PASSING).isPresent();
    String detail =
        trouble.map(Trouble::text).or(() -> answer.map(Answer::silence)).orElse("is starting");
    if (answer.isPresent()) {
      if (lasting) {
        marks.add(Host.Mark.OBSTRUCTED);
      }
      return new Host(name, Host.State.RUNNING, detail, marks, report);
    }
    if (marks.contains(Host.Mark.LOSING_VOLUME)) {
      detail +=
          ". Its claim is deleted, and goes with its pod. While the others have no majority, only"
              + " you can delete that pod";
    }
    return new Host(name, lasting ? Host.State.FAILING : Host.State.PENDING, detail, marks, report);
  }

  private Set<Host.Mark> marks(Pod pod) {
    Set<Host.Mark> marks = claims.marksOf(pod.getMetadata().getName());
    Optional<String> restart = restartRequest(pod);
    if (!children.blueprint().describes(pod) || restart.isPresent()) {
      marks.add(Host.Mark.OUTDATED);
    }
    if (restart.filter(this::isRecent).isPresent()) {
      marks.add(Host.Mark.JUST_ASKED_TO_RESTART);
    }
    if (pod.getSpec().getNodeName() != null && cordoned.test(pod.getSpec().getNodeName())) {
      marks.add(Host.Mark.CORDONED);
    }
    if (PodStates.ark(pod)
        .flatMap(PodStates::exit)
        .filter(exit -> exit.getExitCode() == DAMAGED_DATA)
        .isPresent()) {
      marks.add(Host.Mark.DAMAGED);
    }
    return marks;
  }

  /** When a restart that is still to be done was asked for, by the clock of whoever asked. */
  private Optional<String> restartRequest(Pod pod) {
    return children
        .groupOf(pod)
        .map(group -> StatefulSets.podAnnotations(group).get(Names.RESTARTED))
        .filter(time -> !time.equals(pod.getMetadata().getAnnotations().get(Names.RESTARTED)));
  }

  /** A time that is wrong, or is none, must not hold a restart up. */
  private boolean isRecent(String time) {
    try {
      return Duration.between(Instant.parse(time), now).abs().compareTo(A_MOMENT) < 0;
    } catch (DateTimeParseException e) {
      return false;
    }
  }
}
