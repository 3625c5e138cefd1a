package dev.arkdb.cli.kubectl;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.cli.CommandFailure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/** Runs kubectl with the user's flags. Closing it ends what still runs, and deletes its files. */
public final class Kubectl implements AutoCloseable {
  private final List<String> flags;
  private final List<Process> started = new CopyOnWriteArrayList<>();
  private final Path directory;

  public Kubectl(List<String> flags) throws IOException {
    this.flags = flags;
    directory = Files.createTempDirectory("kubectl-ark");
  }

  /** Only this user can read it. */
  Path directory() {
    return directory;
  }

  /** A set that is awake. */
  JsonNode resource(String set) throws IOException, InterruptedException {
    JsonNode resource = get("arkreplicasets.arkdb.dev/" + set);
    if (resource.at("/spec/hibernate").asBoolean()) {
      throw new CommandFailure(set + " is hibernated. Remove spec.hibernate first.");
    }
    return resource;
  }

  JsonNode get(String... what) throws IOException, InterruptedException {
    return new ObjectMapper()
        .readTree(
            run(
                Stream.concat(
                        Stream.of("get", "--request-timeout=30s", "--output=json"), Stream.of(what))
                    .toArray(String[]::new)));
  }

  String run(String... arguments) throws IOException, InterruptedException {
    Process process = start(arguments);
    var output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.waitFor() != 0) {
      throw failed();
    }
    started.remove(process);
    return output;
  }

  Process start(String... arguments) {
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

  CommandFailure failed() throws IOException {
    return new CommandFailure("kubectl: " + Files.readString(directory.resolve("errors")).strip());
  }

  @Override
  public void close() {
    started.forEach(Process::destroy);
    try {
      PathUtils.deleteDirectory(directory);
    } catch (IOException e) {
      System.err.println("Delete " + directory + ": it may still hold a private key.");
    }
  }
}
