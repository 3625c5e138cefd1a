package dev.arkdb.cli.kubectl;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.Tls;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.resources.Secrets;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A way into a set in a cluster: a port-forward, and the certificates to use it with. */
public record Tunnel(Kubectl kubectl) {
  private static final Pattern FORWARDING =
      Pattern.compile("Forwarding from (127\\.0\\.0\\.1:\\d+)");
  private static final List<String> TLS_FILES =
      List.of(Secrets.CERTIFICATE, Secrets.KEY, Secrets.AUTHORITIES);

  /** Gives the values for the flags --endpoints and --tls-dir. */
  public Map<String, String> open(String set, @Nullable String member)
      throws IOException, InterruptedException {
    JsonNode resource = kubectl.resource(set);
    Path directory = kubectl.directory();

    JsonNode tls = resource.at("/spec/tls");
    boolean secure = tls.path("enabled").asBoolean(true);
    if (secure) {
      JsonNode data =
          kubectl
              .get(
                  "secret/"
                      + tls.path("secretName").asText(new Names("", set).secretFor(Tls.Role.ADMIN)))
              .path("data");
      for (String file : TLS_FILES) {
        Files.write(directory.resolve(file), Base64.getDecoder().decode(data.path(file).asText()));
      }
    }
    return Map.of(
        "--endpoints",
        forward(member != null ? member : bestMember(set, resource.path("status"))),
        "--tls-dir",
        secure ? directory.toString() : "");
  }

  private static String bestMember(String set, JsonNode status) {
    if (status.has("primary")) {
      return status.path("primary").asText();
    }
    for (JsonNode member : status.path("memberStates")) {
      if (!member.path("role").asText().equals("UNREACHABLE")) {
        return member.path("name").asText();
      }
    }
    throw new CommandFailure(
        "The status of "
            + set
            + " shows no member that answers. See \"kubectl describe arkreplicaset "
            + set
            + "\", or name a pod with --member.");
  }

  private String forward(String pod) throws IOException, InterruptedException {
    Process process =
        kubectl.start("port-forward", "--address=127.0.0.1", "pod/" + pod, ":" + Names.PORT);
    BufferedReader output = process.inputReader(UTF_8);
    Matcher line = FORWARDING.matcher(requireNonNullElse(output.readLine(), ""));
    if (!line.find()) {
      process.waitFor(5, TimeUnit.SECONDS);
      throw kubectl.failed();
    }
    // It prints a line for each connection, and would stop once the pipe is full.
    CompletableFuture.runAsync(
        () -> output.lines().forEach(ignored -> {}), task -> new Thread(task).start());
    return line.group(1);
  }
}
