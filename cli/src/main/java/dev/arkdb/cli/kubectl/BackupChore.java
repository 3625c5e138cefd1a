package dev.arkdb.cli.kubectl;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.operator.resources.Names;
import java.io.IOException;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(
    name = "kubectl ark SET backup",
    mixinStandardHelpOptions = true,
    description =
        "Run the scheduled backup now. To copy the data to this machine instead, name a FILE.")
final class BackupChore extends Chore {
  private final String job;

  BackupChore(Kubectl kubectl, String set) {
    super(kubectl, set);
    job =
        new Names("", set).backups()
            + "-now-"
            + Long.toString(System.currentTimeMillis(), Character.MAX_RADIX);
  }

  @Override
  String begin(JsonNode resource) throws IOException, InterruptedException {
    if (!resource.path("spec").has("backup")) {
      throw new CommandFailure(
          set
              + " has no spec.backup. Add one, or name a file on this machine: kubectl ark "
              + set
              + " backup FILE");
    }
    kubectl.run("create", "job", job, "--from=cronjob/" + new Names("", set).backups());
    return "The job " + job + " takes a backup.";
  }

  @Override
  Optional<String> outcome() throws IOException, InterruptedException {
    JsonNode status = kubectl.get("job/" + job).path("status");
    if (holds(status, "Failed")) {
      throw new CommandFailure(
          ("The backup failed. " + progress(kubectl.resource(set).path("status"))).strip());
    }
    return holds(status, "Complete")
        ? Optional.of(
            kubectl
                .run(
                    "logs",
                    "--selector=job-name=" + job,
                    "--container=" + Names.CONTAINER,
                    "--tail=20")
                .strip())
        : Optional.empty();
  }

  @Override
  String progress(JsonNode status) {
    return status
        .path("warnings")
        .valueStream()
        .map(JsonNode::asText)
        .filter(warning -> warning.contains("backup"))
        .collect(joining(" "));
  }
}
