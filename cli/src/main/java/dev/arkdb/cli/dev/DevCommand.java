package dev.arkdb.cli.dev;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.transport.Address;
import dev.arkdb.crds.reading.InvalidSpecException;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.OwnerOnly;
import dev.arkdb.operator.members.GrpcLine;
import dev.arkdb.operator.members.Observer;
import dev.arkdb.operator.plan.Member;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs a replica set on this machine. */
@Command(
    name = "dev",
    description =
        "Run a replica set on this machine, until Ctrl-C. It follows edits to the file, and"
            + " restarts a member that dies.",
    footer = {"  ark dev", "  ark dev crds/examples/two-sites.yaml --port 7500"})
public final class DevCommand implements Callable<Integer> {
  private static final Duration TICK = Duration.ofMillis(200);
  private static final int HIGHEST_FIRST_PORT = 65_400;
  private static final String THREE_ZONES =
      "{apiVersion: arkdb.dev/v1alpha1, kind: ArkReplicaSet, metadata: {name: dev}, spec: {members:"
          + " 3, zones: [{name: a}, {name: b}, {name: c}]}}";

  @Spec private CommandSpec command;

  @Parameters(
      arity = "0..1",
      paramLabel = "FILE.yaml",
      description = "An ArkReplicaSet. Default: three members in three zones.")
  private @Nullable Path path;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      defaultValue = "ark-dev",
      description = "Where the data and logs go. Default: ark-dev.")
  private Path directory;

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "The first member's port. The others follow. Default: 7400.")
  private @Nullable Integer port;

  @Option(
      names = "--check",
      description = "Only check the file, and print the members that it asks for.")
  private boolean check;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (port != null && (port < 1 || port > HIGHEST_FIRST_PORT)) {
      throw CommandFailure.usage(
          "--port must be from 1 to "
              + HIGHEST_FIRST_PORT
              + ", to leave room for the members after the first.");
    }
    byte[] content = content();
    SetFile file;
    try {
      file = SetFile.parse(content);
    } catch (InvalidSpecException e) {
      throw new CommandFailure(path + ": " + e.getMessage());
    }
    PrintWriter out = command.commandLine().getOut();
    if (check) {
      for (Member member : file.layout().configuration(name -> "").members()) {
        out.println(
            member.name()
                + " "
                + (member.voting() ? "voting" : "non-voting")
                + " priority="
                + member.priority()
                + " "
                + member.tags());
      }
      return 0;
    }
    try (var ledger = new Ledger(directory, file.name(), port)) {
      restrictMembers();
      run(file, content, ledger, new Display(out));
    }
    return 0;
  }

  /** No member opens the directories again that were set aside, or left by one that was removed. */
  private void restrictMembers() throws IOException {
    try (Stream<Path> entries = Files.list(directory)) {
      for (Path entry : entries.toList()) {
        if (Files.exists(entry.resolve(LocalDisk.LOCK)) && Files.exists(entry.resolve("data"))) {
          OwnerOnly.restrict(entry);
        }
      }
    }
  }

  private void run(SetFile first, byte[] firstContent, Ledger ledger, Display display)
      throws IOException, InterruptedException {
    String launcher = System.getProperty("ark.launcher");
    if (launcher == null) {
      throw new CommandFailure(
          "Members are started through the ark script, so start this command through it too.");
    }
    // For its side effect: ports are dealt in the order of the zones.
    first.layout().configuration(name -> requireFree(ledger.addressOf(name)));
    var set =
        new DevSet(
            launcher,
            directory,
            ledger,
            new Observer(
                (target, tls) -> new GrpcLine(target, tls, MemberProcess.OWNER),
                Executors.newSingleThreadScheduledExecutor(),
                () -> {}),
            display);
    Runtime.getRuntime().addShutdownHook(new Thread(set::stop));
    SetFile file = first;
    byte[] applied = firstContent;
    byte[] seen = firstContent;
    while (true) {
      set.tend(file);
      Thread.sleep(TICK.toMillis());
      byte[] latest = contentOr(seen);
      // An editor may be half-way through saving, so a change counts once it has held for a tick.
      if (Arrays.equals(latest, seen) && !Arrays.equals(latest, applied)) {
        applied = latest;
        file = edited(file, latest, display);
      }
      seen = latest;
    }
  }

  private SetFile edited(SetFile before, byte[] content, Display display) {
    String fault;
    try {
      SetFile after = SetFile.parse(content);
      if (after.name().equals(before.name())) {
        return after;
      }
      fault = "A running set cannot be renamed.";
    } catch (InvalidSpecException e) {
      fault = e.getMessage();
    }
    display.say(path + ": " + fault + " The set goes on as it was.");
    return before;
  }

  private byte[] content() throws IOException {
    if (path == null) {
      return THREE_ZONES.getBytes(UTF_8);
    }
    if (Files.isDirectory(path)) {
      throw new CommandFailure(
          path + " is a directory. Name a YAML file, or write --dir " + path + ".");
    }
    try (InputStream in = Files.newInputStream(path)) {
      return in.readNBytes(SetFile.MAX_BYTES + 1);
    }
  }

  /** Some editors remove the file for a moment as they save, and a pipe can be read only once. */
  private byte[] contentOr(byte[] earlier) {
    try {
      return path != null && Files.isRegularFile(path) ? content() : earlier;
    } catch (IOException e) {
      return earlier;
    }
  }

  private static String requireFree(Address address) {
    try (var socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(address.host(), address.port()));
      return address.toString();
    } catch (IOException e) {
      throw new CommandFailure(
          "The port "
              + address.port()
              + " cannot be used ("
              + e.getMessage()
              + "). Stop what listens there, or give another --port.");
    }
  }
}
