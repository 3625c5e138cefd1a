package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A pod that uses a set as an application would: through its Service, with one of its Secrets. */
record Application(Sandbox sandbox, String pod) {
  private static final String POD =
      """
      apiVersion: v1
      kind: Pod
      metadata: {name: %s}
      spec:
        restartPolicy: Never
        terminationGracePeriodSeconds: 1
        containers:
          - name: app
            image: "%s"
            command: [%s]
            env:
              - {name: ARK_TLS_DIR, value: /tls}
              - {name: ARK_ENDPOINTS, valueFrom: {secretKeyRef: {name: %4$s, key: endpoints}}}
            volumeMounts: [{name: tls, mountPath: /tls}, {name: code, mountPath: /code/dev/arkdb/e2e/kubernetes}]
            securityContext:
              {runAsNonRoot: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}, seccompProfile: {type: RuntimeDefault}}
        volumes:
          - {name: tls, secret: {secretName: %4$s}}
          - {name: code, configMap: {name: %1$s, optional: true}}
      """;

  /** A pod to run commands in. */
  static Application idle(TestSet set, String role) {
    Application application = start(set, "app-" + UUID.randomUUID(), role, "sleep, '1800'");
    set.sandbox()
        .kubectl("wait", "--for=condition=Ready", "--timeout=2m", "pod/" + application.pod);
    return application;
  }

  /** Runs something under majority writes, none of which may fail, be lost or be repeated. */
  static void underLoad(TestSet set, Consumer<Application> task) {
    String name = "load-" + UUID.randomUUID();
    set.sandbox()
        .kubectl(
            "create",
            "configmap",
            name,
            "--from-file=e2e/target/test-classes/dev/arkdb/e2e/kubernetes/Load.class");
    Application load =
        start(
            set,
            name,
            "read-write",
            "java, -Xmx64m, -XX:TieredStopAtLevel=1, -XX:+UseSerialGC, -cp, '/code:/app/libs/*', "
                + Load.class.getName());
    try {
      load.awaitProgress();
      task.accept(load);
      load.awaitProgress();
      set.exec(name, "touch /tmp/stop");
      Sandbox.eventually(
          () ->
              assertThat(set.sandbox().get("pod", name).at("/status/phase").asText())
                  .isIn("Succeeded", "Failed"));
      List<String> report =
          load.log().stream().filter(line -> !line.equals(Load.PROGRESS)).toList();
      System.out.println(report.get(report.size() - 1));
      assertThat(report)
          .last()
          .asString()
          .matches("confirmed (\\d+), stored \\1, errors 0, .*, DNS cache default");
    } finally {
      set.sandbox().kubectl("delete", "pod", name, "--wait=false");
    }
  }

  private static Application start(TestSet set, String name, String role, String command) {
    set.sandbox().apply(POD.formatted(name, Cluster.image(), command, set.name() + "-" + role));
    return new Application(set.sandbox(), name);
  }

  void awaitProgress() {
    int before = log().size();
    Sandbox.eventually(() -> assertThat(log().stream().skip(before)).contains(Load.PROGRESS));
  }

  private List<String> log() {
    return sandbox.attempt("", "logs", pod).out().lines().toList();
  }

  /** Has the kubelet refresh the pod's Secret now, which it would do within two minutes anyway. */
  void refresh() {
    sandbox.kubectl("annotate", "pod", pod, "--overwrite", "refreshed=" + UUID.randomUUID());
  }

  Cluster.Result ark(String input, String... arguments) {
    return sandbox.attempt(
        input,
        Stream.of(List.of("exec", "-i", pod, "--", "ark"), List.of(arguments))
            .flatMap(List::stream)
            .toArray(String[]::new));
  }
}
