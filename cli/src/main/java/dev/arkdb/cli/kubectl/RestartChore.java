package dev.arkdb.cli.kubectl;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.operator.resources.Names;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(
    name = "kubectl ark SET restart",
    mixinStandardHelpOptions = true,
    description = "Restart the members one at a time, the primary last.")
final class RestartChore extends Chore {
  private Set<String> oldPods = Set.of();

  RestartChore(Kubectl kubectl, String set) {
    super(kubectl, set);
  }

  @Override
  String begin(JsonNode resource) throws IOException, InterruptedException {
    requireOperator(resource);
    oldPods = pods().stream().map(Chore::uid).collect(Collectors.toSet());
    if (oldPods.isEmpty()) {
      throw new CommandFailure(set + " has no pod to restart. Its status says why.");
    }
    kubectl.run("rollout", "restart", "statefulsets", "--selector=" + Names.SET + "=" + set);
    return "The members of " + set + " restart one at a time.";
  }

  @Override
  Optional<String> outcome() throws IOException, InterruptedException {
    return hasRenewed(oldPods)
        ? Optional.of("Every member has restarted, and is caught up.")
        : Optional.empty();
  }
}
