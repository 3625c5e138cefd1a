package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What Kubernetes refuses or cannot do for a member reaches the status, and its cure works. */
@Tag("kubernetes")
@Tag("long")
class ObstaclesTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  @AfterEach
  void clear() {
    SANDBOX.kubectl("delete", "arkreplicasets,resourcequotas", "--all");
  }

  @Test
  void aMemberWhoseDiskIsGoneIsNamedAndReplaced() throws IOException {
    Cluster.hub();
    TestSet set = SANDBOX.set("disk").apply(TestSet.THREE_ZONES).awaitReady();
    set.importSquares();
    String member = set.secondary();
    String volume = SANDBOX.get("pvc", "data-" + member).at("/spec/volumeName").asText();
    Path disk = Path.of(SANDBOX.get("pv", volume).at("/spec/local/path").asText());
    Files.move(disk, disk.resolveSibling(volume + "-gone"));
    SANDBOX.kubectl("delete", "pod", member);

    assertThat(set.awaitStalled("MemberFailing"))
        .contains(member + " cannot mount", "does not exist", "delete its claim");
    SANDBOX.kubectl("delete", "pvc", "data-" + member, "--timeout=2m");

    assertThat(set.awaitReady().voters()).hasSize(3);
    assertThat(set.ark("export", "squares")).isEqualTo(TestSet.SQUARES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"pods", "persistentvolumeclaims"})
  void aQuotaThatRefusesAMemberIsNamed(String kind) {
    SANDBOX.kubectl("create", "quota", "tight", "--hard=" + kind + "=0");
    TestSet set = SANDBOX.set("quota-" + kind).apply("members: 1");

    assertThat(set.awaitStalled("ApiRefused"))
        .contains("exceeded quota: tight", "Change that quota");
    SANDBOX.kubectl("delete", "quota", "tight");
    set.awaitReady();
  }

  @Test
  void mistypedNamesAreNamedOneAfterAnother() {
    TestSet set =
        SANDBOX
            .set("typos")
            .apply("members: 1, storage: {className: locl}, pod: {serviceAccountName: nobody}");
    assertThat(set.awaitStalled("ApiRefused")).contains("\"nobody\" not found");

    set.patch(
        "pod: {serviceAccountName: default, volumes: [{name: extra, secret: {secretName: absent}}],"
            + " volumeMounts: [{name: extra, mountPath: /extra}]}");
    assertThat(set.awaitStalled("MemberFailing")).contains("has no volume", "\"locl\" not found");

    set.patch("storage: {className: null}, pod: null");
    set.awaitReady();
  }

  @Test
  void fullDisksAreNamedAndALargerSizeRestartsNobody() {
    Cluster.hub();
    TestSet set =
        SANDBOX
            .set("full")
            .apply(TestSet.THREE_ZONES + ", storage: {className: small, size: 256Mi}")
            .awaitReady();
    Map<String, String> pods = set.pods();
    pods.keySet()
        .forEach(
            pod ->
                set.exec(
                    pod,
                    "dd if=/dev/zero of=/data/filler bs=1M count=$(($(df -m /data | awk 'NR == 2"
                        + " {print $4}') - 4))"));

    Sandbox.eventually(
        () ->
            assertThat(
                    set.awaitStalled("DiskFull")
                        .split("has a full disk.*?Raise spec.storage.size", -1))
                .hasSize(4));
    set.patch("storage: {size: 1Gi}");
    Sandbox.eventually(
        () -> assertThat(set.claims(".spec.resources.requests.storage")).isEqualTo("1Gi 1Gi 1Gi"));
    pods.keySet().forEach(pod -> set.exec(pod, "rm /data/filler"));

    set.awaitReady().ark("put", "colours", "sky", "blue");
    assertThat(set.pods()).isEqualTo(pods);
  }

  @Test
  void votersThatShareANodeAreWarnedOf() {
    TestSet set =
        SANDBOX
            .set("crowd")
            .apply(
                "members: 3, pod: {affinity: {nodeAffinity:"
                    + " {requiredDuringSchedulingIgnoredDuringExecution: {nodeSelectorTerms:"
                    + " [{matchExpressions: [{key: topology.kubernetes.io/zone, operator: In,"
                    + " values: [zone-1, zone-2]}]}]}}}}")
            .awaitReady();

    assertThat(set.awaitWarning("share the node")).contains("would cost the majority");
  }

  @Test
  void withOnePodMissingNoOtherIsEvicted() {
    TestSet set = SANDBOX.set("budget").apply(TestSet.THREE_ZONES).awaitReady();
    SANDBOX.kubectl("create", "quota", "tight", "--hard=pods=0");
    Sandbox.eventually(
        () -> assertThat(SANDBOX.get("quota", "tight").at("/status/used").has("pods")).isTrue());
    Function<String, Cluster.Result> evict =
        pod ->
            SANDBOX.attempt(
                "{\"apiVersion\": \"policy/v1\", \"kind\": \"Eviction\", \"metadata\": {\"name\": \"%s\"}}"
                    .formatted(pod),
                "create",
                "--raw",
                "/api/v1/namespaces/%s/pods/%s/eviction".formatted(SANDBOX.namespace, pod),
                "-f",
                "-");
    Sandbox.eventually(() -> evict.apply("budget-zone-1-0").ok());
    Sandbox.eventually(() -> assertThat(set.pods()).hasSize(2));
    Sandbox.eventually(() -> assertThat(set.status().phase()).isNotEqualTo("Healthy"));

    assertThat(evict.apply("budget-zone-2-0").refused()).contains("disruption budget");
  }

  @Test
  void aDeletedAuthorityIsReplacedWithAnEvent() {
    TestSet set = SANDBOX.set("ca").apply("members: 1").awaitReady();
    assertThat(set.events()).doesNotContain("AuthorityReplaced", "SecretReplaced");
    SANDBOX.kubectl("delete", "secret", "ca-ca");

    Sandbox.eventually(() -> assertThat(set.events()).containsOnlyOnce("AuthorityReplaced"));
    Sandbox.eventually(() -> set.ark("put", "colours", "sky", "blue"));
  }

  @Test
  void anOperatorThatLosesItsLeaseEnds() {
    Cluster.install("replicas=2");
    try {
      Function<String, String> ask =
          words ->
              Cluster.kubectl("", (words + " -n " + Cluster.OPERATOR_NAMESPACE).split(" ")).ok();
      TestSet set = SANDBOX.set("lease").apply("members: 1").awaitReady();
      String leader = ask.apply("get lease ark-operator -o jsonpath={.spec.holderIdentity}");
      String taken =
          ask.apply(
              "patch lease ark-operator --type=merge -p"
                  + " {\"spec\":{\"holderIdentity\":\"another\",\"leaseDurationSeconds\":30}}");
      assertThat(taken).doesNotContain("no change");

      Sandbox.eventually(
          () ->
              assertThat(
                      ask.apply(
                          "get pod "
                              + leader
                              + " -o jsonpath={.status.containerStatuses[0].restartCount}"))
                  .isEqualTo("1"));
      set.patch("chaining: false").awaitReady();
    } finally {
      Cluster.install();
    }
  }
}
