package dev.arkdb.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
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
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A way into a set in a cluster. It goes through kubectl, so whatever logs the user in there works
 * here.
 */
final class Tunnel implements AutoCloseable {
  private static final Pattern FORWARDING =
      Pattern.compile("Forwarding from (127\\.0\\.0\\.1:\\d+)");
  private static final List<String> TLS_FILES =
      List.of(Secrets.CERTIFICATE, Secrets.KEY, Secrets.AUTHORITIES);

  private final List<String> flags;
  private final List<Process> started = new CopyOnWriteArrayList<>();
  private final Path directory;

  Tunnel(List<String> flags) throws IOException {
    this.flags = flags;
    directory = Files.createTempDirectory("kubectl-ark");
  }

  /** Gives the values for the flags --endpoints and --tls-dir. */
  Map<String, String> open(String set, @Nullable String member)
      throws IOException, InterruptedException {
    JsonNode resource = get("arkreplicasets.arkdb.dev/" + set);
    JsonNode tls = resource.at("/spec/tls");
    boolean secure = tls.path("enabled").asBoolean(true);
    if (secure) {
      JsonNode data =
          get("secret/"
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

  private JsonNode get(String object) throws IOException, InterruptedException {
    Process process = kubectl("get", "--request-timeout=30s", "--output=json", object);
    byte[] output = process.getInputStream().readAllBytes();
    if (process.waitFor() != 0) {
      throw failed();
    }
    return new ObjectMapper().readTree(output);
  }

  private String forward(String pod) throws IOException, InterruptedException {
    Process process =
        kubectl("port-forward", "--address=127.0.0.1", "pod/" + pod, ":" + Names.PORT);
    BufferedReader output = process.inputReader(UTF_8);
    Matcher line = FORWARDING.matcher(requireNonNullElse(output.readLine(), ""));
    if (!line.find()) {
      process.waitFor(5, TimeUnit.SECONDS);
      throw failed();
    }
    // It prints a line for each connection, and would stop once the pipe is full.
    CompletableFuture.runAsync(
        () -> output.lines().forEach(ignored -> {}), task -> new Thread(task).start());
    return line.group(1);
  }

  private Process kubectl(String... arguments) {
    List<String> command =
        Stream.of(List.of("kubectl"), flags, List.of(arguments)).flatMap(List::stream).toList();
    try {
      Process process =
          new ProcessBuilder(command).redirectError(directory.resolve("errors").toFile()).start();
      started.add(process);
      return process;
    } catch (IOException e) {
      throw new CommandFailure("kubectl cannot be run. Put it on the PATH.");
    }
  }

  private CommandFailure failed() throws IOException {
    return new CommandFailure("kubectl: " + Files.readString(directory.resolve("errors")).strip());
  }

  @Override
  public void close() {
    started.forEach(Process::destroy);
    try (Stream<Path> files = Files.list(directory)) {
      for (Path file : files.toList()) {
        Files.delete(file);
      }
      Files.delete(directory);
    } catch (IOException e) {
      System.err.println("Delete " + directory + ": it may still hold a private key.");
    }
  }
}
