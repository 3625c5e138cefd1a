package dev.arkdb.cli.kubectl;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.operator.resources.Names;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A chore that has the operator put new pods in the place of some, and ends when all are ready. */
abstract class RenewalChore extends Chore {
  private Set<String> oldPods = Set.of();

  RenewalChore(Kubectl kubectl, String set) {
    super(kubectl, set);
  }

  /** The sentence for its end. */
  abstract String done();

  final void requireOperator(JsonNode resource) {
    if (resource.at("/spec/paused").asBoolean()) {
      throw new CommandFailure(
          set + " is paused, so the operator would do nothing. Remove spec.paused first.");
    }
  }

  /** Notes the pods of these members as the ones that must go. Gives whether there are any. */
  final boolean noteOldPods(Predicate<String> members) throws IOException, InterruptedException {
    oldPods =
        pods().stream()
            .filter(pod -> members.test(pod.at("/metadata/name").asText()))
            .map(RenewalChore::uid)
            .collect(Collectors.toSet());
    return !oldPods.isEmpty();
  }

  @Override
  final Optional<String> outcome() throws IOException, InterruptedException {
    List<JsonNode> pods = pods();
    boolean renewed =
        pods.stream()
                .allMatch(pod -> !oldPods.contains(uid(pod)) && holds(pod.path("status"), "Ready"))
            && isReadyWith(kubectl.resource(set).path("status"), pods.size());
    return renewed ? Optional.of(done()) : Optional.empty();
  }

  private static boolean isReadyWith(JsonNode status, int members) {
    return holds(status, "Ready") && status.path("readyMembers").asInt() == members;
  }

  private List<JsonNode> pods() throws IOException, InterruptedException {
    return kubectl
        .get("pods", "--selector=" + new Names("", set).selector())
        .path("items")
        .valueStream()
        .toList();
  }

  private static String uid(JsonNode pod) {
    return pod.at("/metadata/uid").asText();
  }
}
