package dev.arkdb.cli.kubectl;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.operator.resources.Names;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "kubectl ark SET replace",
    mixinStandardHelpOptions = true,
    description = "Delete a member's volume, and have the member rebuilt from its peers.")
final class ReplaceChore extends RenewalChore {
  @Parameters(paramLabel = "MEMBER", description = "The name of the member's pod.")
  private String member;

  ReplaceChore(Kubectl kubectl, String set) {
    super(kubectl, set);
  }

  @Override
  String begin(JsonNode resource) throws IOException, InterruptedException {
    requireOperator(resource);
    List<JsonNode> members = resource.at("/status/memberStates").valueStream().toList();
    List<String> names = members.stream().map(each -> each.path("name").asText()).toList();
    if (!names.contains(member)) {
      throw CommandFailure.usage(
          set
              + " has no member \""
              + member
              + "\". Its members are: "
              + String.join(", ", names)
              + ".");
    }
    List<JsonNode> voters =
        members.stream().filter(each -> each.path("voting").asBoolean()).toList();
    long others =
        voters.stream()
            .filter(
                each ->
                    each.path("ready").asBoolean() && !each.path("name").asText().equals(member))
            .count();
    if (others * 2 <= voters.size()) {
      throw new CommandFailure(
          "Nothing was deleted, since the other voters that are ready are no majority. Bring them"
              + " back first, or raise spec.members to 3.");
    }
    noteOldPods(member::equals);
    kubectl.run("delete", "--wait=false", "persistentvolumeclaim/" + Names.claimOf(member));
    return "The claim of " + member + " is deleted. The member is rebuilt from its peers.";
  }

  @Override
  String done() {
    return member + " has a new volume, and is caught up.";
  }
}
