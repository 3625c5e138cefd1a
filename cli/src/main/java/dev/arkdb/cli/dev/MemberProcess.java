package dev.arkdb.cli.dev;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Login;
import dev.arkdb.operator.members.Answer;
import dev.arkdb.operator.members.Target;
import dev.arkdb.operator.plan.Host;
import dev.arkdb.operator.plan.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One run of {@code ark serve}. */
final class MemberProcess {
  /** By this login "ark dev" goes on running the set when somebody turns auth on. */
  static final Login OWNER =
      new Login(
          Login.RESCUE,
          Optional.ofNullable(System.getenv(Login.RESCUE_VARIABLE))
              .map(String::strip)
              .filter(given -> !given.isEmpty())
              .orElseGet(() -> UUID.randomUUID().toString()));

  private static final Duration PAUSE_AFTER_EXIT = Duration.ofSeconds(2);
  private static final Duration GRACE = Duration.ofSeconds(15);
  private static final int LOG_TAIL_BYTES = 2048;

  private final String name;
  private final Address address;
  private final List<String> options;
  private final Path log;
  private final Process process;
  private final CompletableFuture<Instant> ended;
  private boolean stopping;

  MemberProcess(String launcher, Path directory, String name, Address address, List<String> options)
      throws IOException {
    this.name = name;
    this.address = address;
    this.options = options;
    log = directory.resolve(name + ".log");
    var command =
        new ArrayList<>(
            List.of(
                launcher,
                "serve",
                "--dir=" + directory.resolve(name),
                "--listen=" + address,
                "--exit-with-parent"));
    command.addAll(options);
    var builder =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    builder.environment().remove("ARK_TLS_DIR");
    builder.environment().put(Login.RESCUE_VARIABLE, OWNER.password());
    process = builder.start();
    ended = process.onExit().thenApply(same -> Instant.now());
  }

  String describe() {
    return name + " on " + address + " (process " + process.pid() + ", log " + log + ")";
  }

  Optional<Target> target() {
    return process.isAlive() && !stopping
        ? Optional.of(new Target(name, Long.toString(process.pid()), address))
        : Optional.empty();
  }

  Host host(@Nullable Answer answer, List<String> currentOptions) throws IOException {
    if (stopping) {
      return new Host(name, Host.State.ABSENT, "is stopping", Set.of(), Optional.empty());
    }
    if (!process.isAlive()) {
      return new Host(
          name,
          Host.State.FAILING,
          "exited with code " + process.exitValue() + " (" + lastWords() + ")",
          process.exitValue() == CommandFailure.DAMAGED_DATA ? Set.of(Host.Mark.DAMAGED) : Set.of(),
          Optional.empty());
    }
    Optional<Report> report = Optional.ofNullable(answer).flatMap(Answer::report);
    return new Host(
        name,
        report.isPresent() ? Host.State.READY : Host.State.RUNNING,
        "does not answer yet",
        options.equals(currentOptions) ? Set.of() : Set.of(Host.Mark.OUTDATED),
        report);
  }

  private String lastWords() throws IOException {
    try (var in = Files.newInputStream(log)) {
      in.skipNBytes(Math.max(0, Files.size(log) - LOG_TAIL_BYTES));
      return process.exitValue() > 128
          ? "killed"
          : new String(in.readAllBytes(), UTF_8)
              .strip()
              .lines()
              .reduce("", (earlier, later) -> later);
    }
  }

  /**
   * Whether another run may take its place. The pause keeps one that cannot start from spinning.
   */
  boolean isOver() {
    return ended.isDone()
        && (stopping || Instant.now().isAfter(ended.join().plus(PAUSE_AFTER_EXIT)));
  }

  CompletableFuture<?> stop() {
    if (!stopping) {
      stopping = true;
      process.toHandle().destroy();
      CompletableFuture.delayedExecutor(GRACE.toMillis(), TimeUnit.MILLISECONDS)
          .execute(process::destroyForcibly);
    }
    return ended;
  }
}
