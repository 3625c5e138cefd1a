package dev.arkdb.bench.systems;

import dev.arkdb.bench.load.BenchFailure;
import dev.arkdb.bench.load.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** One member's process, which can be signalled and started again. Linux only: it reads /proc. */
public final class MemberProcess {
  private final List<String> command;
  private final Path log;
  private Process process;

  MemberProcess(List<String> command, Path log) {
    this.command = List.copyOf(command);
    this.log = log;
    process = launch(command, log);
  }

  private static Process launch(List<String> command, Path log) {
    try {
      return new ProcessBuilder(command)
          .redirectErrorStream(true)
          .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
          .start();
    } catch (IOException e) {
      throw new BenchFailure("Cannot start " + command.get(0) + ": " + e.getMessage(), e);
    }
  }

  public void restart() {
    process = launch(command, log);
  }

  /** SIGKILL. Returns when the process has gone. */
  public void kill() {
    Wait.result("a killed member to end", process.destroyForcibly().onExit());
  }

  /** SIGTERM. Returns when the process has gone. */
  public void terminate() {
    process.destroy();
    Wait.result("a member to stop", process.onExit());
  }

  public void freeze() {
    signal("STOP");
  }

  public void thaw() {
    signal("CONT");
  }

  private void signal(String name) {
    Commands.run(Path.of("."), List.of("sh", "-c", "kill -" + name + " " + process.pid()));
  }

  void requireAlive() {
    if (!process.isAlive()) {
      throw new BenchFailure("A member ended with " + process.exitValue() + ". See " + log + ".");
    }
  }

  long pid() {
    return process.pid();
  }

  Duration cpu() {
    requireAlive();
    return process.info().totalCpuDuration().orElseThrow();
  }

  /** The most that it has ever had resident, mapped files included. */
  double peakResidentMegabytes() {
    return megabytes("VmHWM:");
  }

  double residentMegabytes() {
    return megabytes("VmRSS:");
  }

  private double megabytes(String field) {
    try (Stream<String> lines = Files.lines(Path.of("/proc/" + process.pid() + "/status"))) {
      String size = lines.filter(line -> line.startsWith(field)).findFirst().orElseThrow();
      return Long.parseLong(size.replaceAll("\\D", "")) * 1024 / 1e6;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
