package dev.arkdb.operator.status;

import static java.util.stream.Collectors.groupingBy;

import dev.arkdb.crds.MemberState;
import dev.arkdb.operator.plan.Configuration;
import dev.arkdb.operator.plan.Hibernation;
import dev.arkdb.operator.plan.Host;
import dev.arkdb.operator.plan.Observed;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What was seen of a set and what is done about it, in the words of the status. */
public record Summary(Configuration wanted, Observed observed, Step step) {
  public Optional<String> primary() {
    return observed.primary().map(Host::name);
  }

  public Optional<Long> term() {
    return observed.primary().flatMap(Host::report).map(Report::term);
  }

  public Optional<Integer> featureLevel() {
    return observed.view().map(report -> report.software().inLog());
  }

  public String phase() {
    if (step instanceof Step.Stall) {
      return "Stalled";
    }
    if (step instanceof Step.Settled) {
      return "Healthy";
    }
    if (step instanceof Step.Asleep) {
      return "Hibernated";
    }
    if (Hibernation.isReason(step.reason())) {
      return "Changing";
    }
    if (primary().isEmpty()) {
      return observed.recordedSetId().isEmpty() ? "Starting" : "Unavailable";
    }
    return step.reason().equals("MemberNotReady") ? "Degraded" : "Changing";
  }

  public List<MemberState> members() {
    if (step instanceof Step.Asleep) {
      return List.of();
    }
    return Stream.concat(wanted.names().stream(), observed.configuration().names().stream())
        .distinct()
        .sorted()
        .map(this::member)
        .toList();
  }

  public List<String> warnings() {
    return observed.view().map(Report::warnings).orElse(List.of());
  }

  /** Warns of each node that holds several voters, if the others would have no majority. */
  public List<String> crowdedNodes(Map<String, String> nodeOfMember) {
    List<String> voters = observed.configuration().voters();
    return voters.stream()
        .filter(nodeOfMember::containsKey)
        .collect(groupingBy(nodeOfMember::get, TreeMap::new, Collectors.toList()))
        .entrySet()
        .stream()
        .filter(node -> node.getValue().size() > 1 && node.getValue().size() * 2 >= voters.size())
        .map(
            node ->
                "The voters %s share the node %s, whose loss would cost the majority. Spread them with more nodes, spec.zones or spec.pod.affinity."
                    .formatted(String.join(", ", node.getValue()), node.getKey()))
        .toList();
  }

  public int readyMembers() {
    return (int) members().stream().filter(MemberState::ready).count();
  }

  private MemberState member(String name) {
    boolean ready = observed.ready(name);
    boolean voting = observed.configuration().voters().contains(name) && !observed.wiped(name);
    String holds =
        observed
            .host(name)
            .report()
            .flatMap(Report::end)
            .map(end -> " Its log ends at " + end + ".")
            .orElse("");
    Optional<Report.Software> software = observed.host(name).report().map(Report::software);
    return new MemberState(
        name,
        role(name),
        voting,
        ready,
        software.map(Report.Software::release).filter(text -> !text.isEmpty()).orElse(null),
        software.map(Report.Software::supported).orElse(null),
        ready ? null : "It " + observed.trouble(name) + "." + holds);
  }

  private String role(String name) {
    if (observed.host(name).report().isEmpty()) {
      return "UNREACHABLE";
    }
    if (primary().equals(Optional.of(name))) {
      return "PRIMARY";
    }
    boolean stranger = observed.configuration().member(name).isEmpty() || observed.wiped(name);
    return stranger || (primary().isPresent() && !observed.ready(name)) ? "JOINING" : "SECONDARY";
  }
}
