package dev.arkdb.e2e.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;

/** Runs the short commands that make namespaces, set rules and send signals. */
final class Shell {
  private Shell() {}

  /** How a command ended. */
  record Result(int exitCode, String output) {}

  /** Runs a command that must succeed. */
  static void run(String... command) {
    Result result = attempt(command);
    if (result.exitCode() != 0) {
      throw new SuiteFailure(String.join(" ", command) + " failed: " + result.output());
    }
  }

  static Result attempt(String... command) {
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
      return new Result(process.onExit().join().exitValue(), output);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
