package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The life of one set after its first day. Each test leaves it healthy. */
@Tag("kubernetes")
@Tag("long")
class OperationsTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();
  private static final TestSet SET = SANDBOX.set("orders");

  @BeforeAll
  static void create() {
    SET.apply(
        TestSet.THREE_ZONES
            + ", networkPolicy: {clients: [{podSelector: {}}]}, pod: {securityContext: {runAsUser:"
            + " 1000123, fsGroup: 1000123}}");
  }

  @BeforeEach
  void startHealthy() {
    SET.awaitReady();
  }

  private static void awaitReadmission(long before) {
    Sandbox.eventually(() -> assertThat(SET.count("Readmitting")).isGreaterThan(before));
    SET.awaitReady();
    assertThat(SET.voters()).hasSize(3);
  }

  @Test
  void aRollingChangeCostsOneHandover() {
    Application.underLoad(
        SET,
        load -> {
          Map<String, String> pods = SET.pods();
          long term = SET.status().term();
          SET.patch("pod: {annotations: {round: two}}").awaitReady();
          assertThat(SET.pods().values()).hasSize(3).doesNotContainAnyElementsOf(pods.values());
          assertThat(SET.status().term()).isEqualTo(term + 1);
        });
  }

  @Test
  void aBadImageTouchesOneMemberAndItsRevertHealsIt() {
    Application.underLoad(
        SET,
        load -> {
          Map<String, String> pods = SET.pods();
          SET.patch("image: 'localhost/missing:1'");
          assertThat(SET.awaitStalled("MemberFailing"))
              .contains("cannot pull the image localhost/missing:1");
          SET.patch("image: null").awaitReady();
          assertThat(SET.pods().values()).filteredOn(pods::containsValue).hasSize(2);
        });
  }

  @Test
  void thePrimaryLeavesACordonedNodeAndTheDrainEnds() {
    Application.underLoad(
        SET,
        load -> {
          String first = SET.status().primary();
          String node = SET.nodeOf(first);
          whileCordoned(
              node,
              () ->
                  Sandbox.eventually(
                      () -> assertThat(SET.status().primary()).isNotNull().isNotEqualTo(first)));
          SET.awaitReady();
          String other = SET.nodeOf(SET.status().primary());
          whileCordoned(
              other,
              () -> {
                SANDBOX.kubectl(
                    "drain",
                    other,
                    "--pod-selector=" + SET.selector(),
                    "--delete-emptydir-data",
                    "--timeout=2m");
                load.awaitProgress();
              });
          SET.awaitReady();
        });
  }

  static void whileCordoned(String node, Runnable task) {
    Cluster.kubectl("", "cordon", node).ok();
    try {
      task.run();
    } finally {
      Cluster.kubectl("", "uncordon", node).ok();
    }
  }

  @Test
  void theFoundersVolumeIsDeletedAndReplaced() {
    String id = SET.status().setId();
    long before = SET.count("Readmitting");
    Application.underLoad(
        SET,
        load -> {
          SANDBOX.kubectl("delete", "pvc", "data-orders-zone-1-0", "--wait=false");
          awaitReadmission(before);
        });
    assertThat(SET.status().setId()).isEqualTo(id);
    assertThat(SET.count("Founding")).isOne();
  }

  @Test
  void aDamagedMemberIsRebuiltAndItsFilesAreKept() {
    String member = SET.secondary();
    long before = SET.count("Readmitting");
    Application.underLoad(
        SET,
        load -> {
          SET.exec(
              member,
              "for file in $(find /data/ark -type f -size +0); do dd if=/dev/urandom of=$file"
                  + " bs=4096 count=4 conv=notrunc; done; kill 1");
          awaitReadmission(before);
        });
    assertThat(SET.exec(member, "find /data/set-aside-* -type f")).isNotBlank();
  }

  @Test
  void theSetNeedsNoOperatorAndItsReturnRestartsNothing() {
    var pods = new AtomicReference<Map<String, String>>();
    String primary = SET.status().primary();
    long term = SET.status().term();
    Cluster.withoutOperator(
        () -> {
          Application.underLoad(
              SET,
              load -> {
                SANDBOX.kubectl("delete", "pod", primary);
                load.awaitProgress();
                SANDBOX.kubectl("delete", "pod", "-l", SET.selector());
              });
          pods.set(SET.pods());
        });
    Sandbox.eventually(() -> assertThat(SET.status().term()).isGreaterThan(term));
    Cluster.install(
        "replicas=2", "watchNamespaces={" + SANDBOX.namespace + "}", "watchNodes=false");
    try {
      SET.patch("writeConcerns: [{name: two-zones, tags: {zone: 2}}]").awaitReady();
      SET.ark("put", "colours", "sky", "blue", "-w", "two-zones");
      assertThat(
              Cluster.kubectl("", "get", "lease", "-n", Cluster.OPERATOR_NAMESPACE, "ark-operator")
                  .ok())
          .contains("ark-operator-");
    } finally {
      Cluster.install();
    }
    assertThat(SET.pods()).isEqualTo(pods.get());
  }

  @Test
  void volumesGrow() {
    String name = SET.claims(".spec.storageClassName").split(" ", -1)[0];
    assumeTrue(
        Boolean.getBoolean("ark.ownCluster")
            || SANDBOX.get("storageclass", name).path("allowVolumeExpansion").asBoolean(),
        "This test needs a default storage class that allows expansion, and "
            + name
            + " does not.");
    Map<String, String> pods = SET.pods();
    SET.patch("storage: {size: 11Gi}").awaitReady();
    assertThat(SET.status().warnings()).noneMatch(warning -> warning.contains("cannot grow"));
    assertThat(
            SANDBOX.kubectl(
                "get", "pvc", "-o", "jsonpath={.items[*].spec.resources.requests.storage}"))
        .isEqualTo("11Gi 11Gi 11Gi");
    assertThat(SET.pods()).isEqualTo(pods);
  }

  @Test
  void nothingIsWrittenAtRest() {
    Duration rest = Duration.ofSeconds(Long.getLong("ark.restSeconds", 35));
    Application.underLoad(
        SET,
        load -> {
          long before = writes();
          assertThat(before).isPositive();
          await()
              .pollDelay(rest)
              .atMost(rest.plusSeconds(30))
              .untilAsserted(() -> assertThat(writes()).isEqualTo(before));
        });
  }

  /** The API server's own count, which includes writes that changed nothing. */
  private static long writes() {
    var write =
        Pattern.compile(
            "apiserver_request_total\\{.*resource=\"(arkreplicasets|statefulsets|services|secrets|configmaps|poddisruptionbudgets|networkpolicies|cronjobs|persistentvolumeclaims|pods)\",.*subresource=\"(status)?\".*verb=\"(POST|PUT|PATCH|APPLY|DELETE)\".*"
                + " (\\S+)");
    return SANDBOX
        .kubectl("get", "--raw", "/metrics")
        .lines()
        .map(write::matcher)
        .filter(Matcher::matches)
        .filter(line -> line.group(2) == null || line.group(1).equals("arkreplicasets"))
        .mapToLong(line -> (long) Double.parseDouble(line.group(4)))
        .sum();
  }

  @Test
  void everyMetricThatAlertsAndTheDashboardReadIsServed() throws IOException {
    SET.ark("put", "colours", "grass", "green");
    String served =
        Cluster.metrics(SANDBOX.namespace, SET.status().primary()) + Cluster.operatorMetrics();
    Path files = Cluster.ROOT.resolve("charts/ark-operator/files");
    String read =
        Files.readString(files.resolve("alerts.yaml"))
            + Files.readString(files.resolve("dashboard.json"));
    assertThat(Pattern.compile("ark_[a-z_]+").matcher(read).results().map(name -> name.group()))
        .isNotEmpty()
        .allSatisfy(name -> assertThat(served).containsPattern("\\b" + name + "\\b"));
  }
}
