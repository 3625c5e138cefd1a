package dev.arkdb.bench.systems;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.bench.load.BenchFailure;
import dev.arkdb.bench.load.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs short helper programs. */
public final class Commands {
  private Commands() {}

  /** Returns what the program printed, or fails with it. */
  public static String run(Path directory, List<String> command) {
    try {
      Process process =
          new ProcessBuilder(command)
              .directory(directory.toFile())
              .redirectErrorStream(true)
              .start();
      process.getOutputStream().close();
      CompletableFuture.delayedExecutor(5, TimeUnit.MINUTES).execute(process::destroyForcibly);
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (Wait.result(command.get(0), process.onExit()).exitValue() != 0) {
        throw new BenchFailure(command.get(0) + " failed: " + output);
      }
      return output;
    } catch (IOException e) {
      throw new BenchFailure("Cannot run " + command.get(0) + ": " + e.getMessage(), e);
    }
  }

  /** The words that start a class of this program's class path in a new JVM. */
  public static List<String> java(List<String> options, String mainClass) {
    var command = new ArrayList<String>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(options);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), mainClass));
    return command;
  }
}
