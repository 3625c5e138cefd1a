package dev.arkdb.e2e.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs the built {@code ark} command. It never falls back to the default endpoint. */
public final class Cli {
  public static final Path ROOT = Path.of(System.getProperty("ark.root"));

  /** With -Dark.launcher, a test can be seen to fail on a release that has the fault. */
  public static final Path LAUNCHER =
      ROOT.resolve(System.getProperty("ark.launcher", "cli/target/ark/bin/ark"));

  static final Path CACHE = ROOT.resolve("e2e/target/cache");

  private static final Duration LIMIT = Duration.ofMinutes(5);

  private final Path directory;
  private final Map<String, String> environment;

  /** How a command ended. */
  public record Result(int exitCode, ByteString bytes, String err) {
    public String out() {
      return bytes.toStringUtf8();
    }

    /** The output without its last newline. Fails the test unless the command succeeded. */
    public String ok() {
      assertThat(exitCode).as("the exit code after: %s%s", out(), err).isZero();
      return out().stripTrailing();
    }

    /** The error message. Fails the test unless this is the exit code, with no stack trace. */
    public String failed(int expected) {
      assertThat(exitCode).as("the exit code after: %s%s", out(), err).isEqualTo(expected);
      assertThat(err).doesNotContain("\tat ", "Exception");
      return err.stripTrailing();
    }
  }

  /** A command that is still running. Closing it ends it, with all that it started. */
  public record Running(Process process, Path outFile, Path errFile) implements AutoCloseable {
    public String out() throws IOException {
      return new String(Files.readAllBytes(outFile), UTF_8);
    }

    public String err() throws IOException {
      return new String(Files.readAllBytes(errFile), UTF_8);
    }

    public Result finish() throws IOException, InterruptedException {
      assertThat(process.waitFor(LIMIT.toSeconds(), SECONDS))
          .as("ended in time, after: %s%s", out(), err())
          .isTrue();
      return new Result(
          process.exitValue(), ByteString.copyFrom(Files.readAllBytes(outFile)), err());
    }

    @Override
    public void close() {
      List<ProcessHandle> children = process.descendants().toList();
      process.destroyForcibly().onExit().join();
      children.forEach(ProcessHandle::destroyForcibly);
    }
  }

  /** Commands run in {@code directory}, and leave their output there. */
  public Cli(Path directory, String endpoints) {
    this(
        directory,
        Map.of(
            "ARK_ENDPOINTS",
            endpoints,
            "ARK_TLS_DIR",
            "",
            "ARK_USER",
            "",
            "ARK_PASSWORD",
            "",
            "ARK_JAVA_OPTS",
            "",
            "ARK_CACHE",
            CACHE.toString(),
            "LC_ALL",
            "C.UTF-8"));
  }

  private Cli(Path directory, Map<String, String> environment) {
    assertThat(LAUNCHER).as("the launcher, which \"mvn package\" builds").isExecutable();
    this.directory = directory;
    this.environment = environment;
  }

  public Cli with(String variable, String value) {
    var changed = new HashMap<>(environment);
    changed.put(variable, value);
    return new Cli(directory, changed);
  }

  public Result run(String... arguments) {
    return pipe(new byte[0], arguments);
  }

  /** Runs ark with these bytes on standard input. */
  public Result pipe(byte[] input, String... arguments) {
    return finish(launch(input, ark(arguments)));
  }

  /** Runs a script in bash, where the first failure ends it and ark is on the path. */
  public Result shell(String script) {
    return finish(startShell(script));
  }

  public Running start(String... arguments) {
    return launch(new byte[0], ark(arguments));
  }

  public Running startShell(String script) {
    return launch(new byte[0], List.of("bash", "-euo", "pipefail", "-c", script));
  }

  private static List<String> ark(String... arguments) {
    return Stream.concat(Stream.of(LAUNCHER.toString()), Stream.of(arguments)).toList();
  }

  private static Result finish(Running running) {
    try (running) {
      return running.finish();
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private Running launch(byte[] input, List<String> command) {
    try {
      Path files = Files.createTempDirectory(directory, ".command-");
      var builder =
          new ProcessBuilder(command)
              .directory(directory.toFile())
              .redirectInput(Files.write(files.resolve("in"), input).toFile())
              .redirectOutput(files.resolve("out").toFile())
              .redirectError(files.resolve("err").toFile());
      builder.environment().put("PATH", LAUNCHER.getParent() + ":" + System.getenv("PATH"));
      builder.environment().putAll(environment);
      return new Running(builder.start(), files.resolve("out"), files.resolve("err"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
