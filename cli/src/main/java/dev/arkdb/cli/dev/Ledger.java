package dev.arkdb.cli.dev;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.transport.Address;
import dev.arkdb.operator.plan.Group;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What must outlast one run. The members know each other by address, so each keeps its port for
 * good.
 */
final class Ledger implements AutoCloseable {
  private static final int FORMAT = 1;
  private static final int DEFAULT_PORT = 7400;
  private static final ObjectMapper JSON = new ObjectMapper();

  /**
   * @param members in the order of their ports
   */
  record Saved(int format, int firstPort, List<String> members, String setId, List<Group> groups) {}

  private final Path file;
  private final FileChannel lock;
  private final int firstPort;
  private final List<String> members;
  private Saved saved;

  Ledger(Path directory, String set, @Nullable Integer port) throws IOException {
    file = Files.createDirectories(directory).resolve(set + ".json");
    lock =
        FileChannel.open(
            directory.resolve(set + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (lock.tryLock() == null) {
      throw new CommandFailure(
          "Another \"ark dev\" runs "
              + set
              + " in "
              + directory
              + ". Stop it, or give another --dir and --port.");
    }
    saved =
        Files.exists(file)
            ? read()
            : new Saved(FORMAT, requireNonNullElse(port, DEFAULT_PORT), List.of(), "", List.of());
    firstPort = saved.firstPort;
    members = new ArrayList<>(saved.members);
    if (port != null && port != firstPort) {
      throw new CommandFailure(
          "The set in "
              + directory
              + " lives on the ports from "
              + firstPort
              + ". Leave --port out, or give another --dir.");
    }
  }

  private Saved read() throws IOException {
    try {
      JsonNode tree = JSON.readTree(file.toFile());
      if (tree.path("format").asInt() > FORMAT) {
        throw new CommandFailure(
            file + " was written by a newer Ark. Use that one, or give another --dir.");
      }
      if (Stream.of("firstPort", "members", "setId", "groups").allMatch(tree::hasNonNull)) {
        return JSON.treeToValue(tree, Saved.class);
      }
    } catch (JsonProcessingException e) {
      throw damaged();
    }
    throw damaged();
  }

  private CommandFailure damaged() {
    return new CommandFailure(
        file
            + " is damaged. Delete it and give the --port of the first run, or give another"
            + " --dir.");
  }

  Address addressOf(String member) {
    if (!members.contains(member)) {
      members.add(member);
    }
    return new Address("127.0.0.1", firstPort + members.indexOf(member));
  }

  String setId() {
    return saved.setId;
  }

  List<Group> groups() {
    return saved.groups;
  }

  void save(String setId, List<Group> groups) throws IOException {
    var next = new Saved(FORMAT, firstPort, List.copyOf(members), setId, groups);
    if (!next.equals(saved)) {
      Path draft = file.resolveSibling(file.getFileName() + ".next");
      Files.write(
          draft,
          JSON.writerWithDefaultPrettyPrinter().writeValueAsBytes(next),
          StandardOpenOption.CREATE,
          StandardOpenOption.TRUNCATE_EXISTING,
          StandardOpenOption.SYNC);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      saved = next;
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
