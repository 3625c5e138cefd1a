package dev.arkdb.cli.kubectl;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Option;

/** A command of the plugin that sets something going in the cluster, and waits for its end. */
public abstract class Chore implements Callable<Integer> {
  private static final Duration POLL = Duration.ofSeconds(2);

  @Option(names = "--no-wait", description = "Return once it has begun.")
  private boolean noWait;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      defaultValue = "30m",
      description = "How long to wait. Default: ${DEFAULT-VALUE}.")
  private Duration timeout;

  final Kubectl kubectl;
  final String set;

  Chore(Kubectl kubectl, String set) {
    this.kubectl = kubectl;
    this.set = set;
  }

  /** The chore that these words name. A backup that names a file is ark's own command. */
  public static Optional<Chore> named(List<String> words, Kubectl kubectl, String set) {
    return switch (words.get(0)) {
      case "restart" -> Optional.of(new RestartChore(kubectl, set));
      case "replace" -> Optional.of(new ReplaceChore(kubectl, set));
      case "backup" ->
          IntStream.range(1, words.size())
                  .allMatch(
                      i -> words.get(i).startsWith("--") || words.get(i - 1).equals("--timeout"))
              ? Optional.of(new BackupChore(kubectl, set))
              : Optional.empty();
      default -> Optional.empty();
    };
  }

  /** Gives a sentence on what has begun. */
  abstract String begin(JsonNode resource) throws IOException, InterruptedException;

  /** A sentence on the outcome, once there is one. */
  abstract Optional<String> outcome() throws IOException, InterruptedException;

  /** What the status says of the work. */
  String progress(JsonNode status) {
    return holds(status, "Ready") ? "" : condition(status, "Ready").path("message").asText();
  }

  @Override
  public final Integer call() throws IOException, InterruptedException {
    JsonNode resource = kubectl.resource(set);
    Output.note(begin(resource));
    Instant end = Instant.now().plus(timeout);
    String shown = progress(resource.path("status"));
    while (!noWait) {
      Thread.sleep(POLL.toMillis());
      Optional<String> outcome = outcome();
      if (outcome.isPresent()) {
        try (var out = new Output()) {
          out.line(outcome.get());
        }
        break;
      }
      String progress = progress(kubectl.resource(set).path("status"));
      if (!progress.isEmpty() && !progress.equals(shown)) {
        Output.note(progress);
      }
      shown = progress;
      if (Instant.now().isAfter(end)) {
        throw new CommandFailure(
            CommandFailure.OUTCOME_UNKNOWN,
            ("It has not ended yet, and goes on in the cluster. " + progress).strip());
      }
    }
    return 0;
  }

  static boolean holds(JsonNode status, String type) {
    return condition(status, type).path("status").asText().equals("True");
  }

  static JsonNode condition(JsonNode status, String type) {
    return status
        .path("conditions")
        .valueStream()
        .filter(each -> each.path("type").asText().equals(type))
        .findFirst()
        .orElse(MissingNode.getInstance());
  }
}
