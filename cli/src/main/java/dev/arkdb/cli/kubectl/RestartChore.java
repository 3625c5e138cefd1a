package dev.arkdb.cli.kubectl;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.operator.resources.Names;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "kubectl ark SET restart",
    mixinStandardHelpOptions = true,
    description = "Restart the members one at a time, the primary last.")
final class RestartChore extends RenewalChore {

  RestartChore(Kubectl kubectl, String set) {
    super(kubectl, set);
  }

  @Override
  String begin(JsonNode resource) throws IOException, InterruptedException {
    requireOperator(resource);
    if (!noteOldPods(member -> true)) {
      throw new CommandFailure(set + " has no pod to restart. Its status says why.");
    }
    kubectl.run("rollout", "restart", "statefulsets", "--selector=" + Names.SET + "=" + set);
    return "The members of " + set + " restart one at a time.";
  }

  @Override
  String done() {
    return "Every member has restarted, and is caught up.";
  }
}
