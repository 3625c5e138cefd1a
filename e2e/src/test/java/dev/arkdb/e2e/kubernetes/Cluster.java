package dev.arkdb.e2e.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.arkdb.cli.Ark;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The cluster under test, with the chart installed. It is only ever the one that e2e/run names. */
final class Cluster {
  static final Path ROOT = Path.of(System.getProperty("ark.root"));
  static final String OPERATOR_NAMESPACE = "ark-e2e-operator";
  static final String HUB_ADDRESS = "10.99.0.1";
  private static final Duration LONGEST_COMMAND = Duration.ofMinutes(8);
  private static boolean installed;

  /** How a command ended. */
  record Result(List<String> command, int exitCode, String out, String err) {
    String ok() {
      assertThat(exitCode).as("%s%n%s%s", command, out, err).isZero();
      return out;
    }

    String refused() {
      assertThat(exitCode).as("%s%n%s%s", command, out, err).isNotZero();
      return err;
    }
  }

  private Cluster() {}

  static String image() {
    String given = System.getProperty("ark.image", "");
    return given.isEmpty()
        ? "localhost/ark:" + Ark.class.getPackage().getImplementationVersion()
        : given;
  }

  /** The words that run a command on the nodes' network, in no pod. It skips a test elsewhere. */
  static List<String> hub() {
    assumeTrue(
        Boolean.getBoolean("ark.ownCluster"),
        "This test needs the disks or the network of e2e/cluster.");
    return List.of("ip", "netns", "exec", "ark-hub");
  }

  static String operatorMetrics() {
    String pod =
        kubectl(
                "",
                "get",
                "pods",
                "-n",
                OPERATOR_NAMESPACE,
                "-o",
                "jsonpath={.items[0].metadata.name}")
            .ok();
    return metrics(OPERATOR_NAMESPACE, pod);
  }

  static String metrics(String namespace, String pod) {
    return kubectl(
            "",
            "get",
            "--raw",
            "/api/v1/namespaces/" + namespace + "/pods/" + pod + ":7480/proxy/metrics")
        .ok();
  }

  static synchronized void ensureOperator() {
    if (!installed) {
      install();
      installed = true;
    }
  }

  static void install(String... values) {
    int colon = image().lastIndexOf(':');
    var command =
        new ArrayList<>(
            List.of(
                "helm",
                "upgrade",
                "--install",
                "ark-operator",
                "charts/ark-operator",
                "--namespace",
                OPERATOR_NAMESPACE,
                "--create-namespace",
                "--wait",
                "--timeout=4m",
                "--reset-values",
                "--set-string",
                "image.repository="
                    + image().substring(0, colon)
                    + ",image.tag="
                    + image().substring(colon + 1)));
    Arrays.stream(values).forEach(value -> command.addAll(List.of("--set", value)));
    run("", command).ok();
  }

  /** Runs something while there is no operator, nor any of its roles. */
  static void withoutOperator(Runnable task) {
    run("", List.of("helm", "uninstall", "ark-operator", "--namespace", OPERATOR_NAMESPACE)).ok();
    try {
      Sandbox.eventually(
          () -> assertThat(kubectl("", "get", "pods", "-n", OPERATOR_NAMESPACE).ok()).isEmpty());
      task.run();
    } finally {
      install();
    }
  }

  static Result kubectl(String input, String... arguments) {
    return run(input, Stream.concat(Stream.of("kubectl"), Arrays.stream(arguments)).toList());
  }

  static Result run(String input, List<String> command) {
    String kubeconfig = System.getProperty("ark.kubeconfig", "");
    assertThat(kubeconfig).as("Run these tests through e2e/run").isNotEmpty();
    var builder = new ProcessBuilder(command).directory(ROOT.toFile());
    builder.environment().put("KUBECONFIG", kubeconfig);
    builder
        .environment()
        .merge(
            "PATH",
            ROOT.resolve("cli/target/ark/bin").toString(),
            (path, ours) -> ours + ":" + path);
    try {
      Process process = builder.start();
      CompletableFuture<String> out = drain(process.getInputStream());
      CompletableFuture<String> err = drain(process.getErrorStream());
      try (OutputStream stdin = process.getOutputStream()) {
        stdin.write(input.getBytes(UTF_8));
      }
      if (!process.waitFor(LONGEST_COMMAND.toSeconds(), TimeUnit.SECONDS)) {
        process.destroyForcibly();
        throw new AssertionError("This did not end: " + command);
      }
      return new Result(command, process.exitValue(), out.join(), err.join());
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(command.toString(), e);
    }
  }

  private static CompletableFuture<String> drain(InputStream stream) {
    return CompletableFuture.supplyAsync(
        () -> {
          try (stream) {
            return new String(stream.readAllBytes(), UTF_8);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        task -> new Thread(task).start());
  }
}
