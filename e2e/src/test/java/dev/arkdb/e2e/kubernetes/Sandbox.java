package dev.arkdb.e2e.kubernetes;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A namespace for one class of tests, which enforces the restricted Pod Security Standard. */
final class Sandbox
    implements SkipNotice, BeforeAllCallback, AfterTestExecutionCallback, AfterAllCallback {
  static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("ark.patienceSeconds", 240));

  final String namespace = "ark-e2e-" + UUID.randomUUID().toString().substring(0, 6);

  @Override
  public void beforeAll(ExtensionContext context) {
    Cluster.ensureOperator();
    kubectl("create", "namespace", namespace);
    kubectl("label", "namespace", namespace, "pod-security.kubernetes.io/enforce=restricted");
    eventually(() -> kubectl("get", "serviceaccount", "default"));
  }

  @Override
  public void afterTestExecution(ExtensionContext context) {
    if (context.getExecutionException().isPresent()) {
      System.err.println(attempt("", "get", "arkreplicasets,pods,pvc", "-o", "wide").out());
      System.err.println(
          attempt("", "logs", "--prefix", "--tail=30", "--max-log-requests=30", "-l", "!absent")
              .out());
      System.err.println(
          Cluster.kubectl(
                  "",
                  "logs",
                  "-n",
                  Cluster.OPERATOR_NAMESPACE,
                  "--tail=40",
                  "deployment/ark-operator")
              .out());
    }
  }

  @Override
  public void afterAll(ExtensionContext context) {
    kubectl("delete", "namespace", namespace, "--wait=false", "--ignore-not-found");
  }

  static void eventually(Runnable check) {
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofSeconds(1))
        .pollInSameThread()
        .untilAsserted(check::run);
  }

  Cluster.Result attempt(String input, String... arguments) {
    return Cluster.kubectl(
        input,
        Stream.concat(Stream.of("--namespace=" + namespace), Arrays.stream(arguments))
            .toArray(String[]::new));
  }

  String kubectl(String... arguments) {
    return attempt("", arguments).ok();
  }

  void apply(String yaml) {
    attempt(yaml, "apply", "-f", "-").ok();
  }

  JsonNode get(String... arguments) {
    try {
      return new ObjectMapper()
          .readTree(
              kubectl(
                  Stream.concat(Stream.of("get", "--output=json"), Arrays.stream(arguments))
                      .toArray(String[]::new)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  TestSet set(String name) {
    return new TestSet(this, name);
  }
}
