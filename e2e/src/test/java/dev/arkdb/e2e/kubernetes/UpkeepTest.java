package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What an administrator asks of a healthy set. Each test leaves it healthy. */
@Tag("kubernetes")
@Tag("long")
class UpkeepTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private static final TestSet SET = SANDBOX.set("orders");

  @BeforeAll
  static void create() {
    SET.apply(TestSet.THREE_ZONES + ", networkPolicy: {clients: [{ipBlock: {cidr: 0.0.0.0/0}}]}")
        .awaitReady();
    SET.importSquares();
  }

  @AfterEach
  void theDataIsWhole() {
    assertThat(SET.awaitReady().ark("export", "squares")).isEqualTo(TestSet.SQUARES);
  }

  @Test
  void aSetMovesToAnotherStorageClassWithNoFailedWrite() {
    Cluster.hub();
    String id = SET.status().setId();
    Application.underLoad(SET, load -> SET.patch("storage: {className: other}").awaitReady());

    assertThat(SET.claims(".spec.storageClassName")).isEqualTo("other other other");
    assertThat(SET.status().setId()).isEqualTo(id);
    assertThat(SET.voters()).hasSize(3);
  }

  @Test
  void rolloutRestartRollsTheSetWithOneHandover() {
    Application.underLoad(
        SET,
        load -> {
          Map<String, String> pods = SET.pods();
          long term = SET.status().term();
          SANDBOX.kubectl("rollout", "restart", "statefulset");
          Sandbox.eventually(
              () ->
                  assertThat(SET.pods().values())
                      .hasSize(3)
                      .doesNotContainAnyElementsOf(pods.values()));
          SET.awaitReady();
          assertThat(SET.status().term()).isEqualTo(term + 1);
        });
  }

  @Test
  void thePluginRestartsAndReplaces() {
    Application.underLoad(
        SET,
        load -> {
          Map<String, String> pods = SET.pods();
          assertThat(SET.chore("restart").ok()).contains("Every member has restarted");
          assertThat(SET.pods().values()).hasSize(3).doesNotContainAnyElementsOf(pods.values());

          String member = SET.status().primary();
          String claim = SANDBOX.get("pvc", "data-" + member).at("/metadata/uid").asText();
          assertThat(SET.chore("replace", member).ok()).contains("has a new volume");
          assertThat(SET.claims(".metadata.uid")).doesNotContain(claim);
          assertThat(SET.voters()).hasSize(3);
        });
    assertThat(SET.chore("replace", "orders-9").refused())
        .contains("Its members are: orders-zone-1-0");
    assertThat(SET.chore("backup").refused()).contains("has no spec.backup");
  }

  @Test
  void aHibernatedSetHasNoPodsAndWakesAsItWas() {
    String id = SET.status().setId();
    String claims = SET.claims(".metadata.uid");

    SET.patch("hibernate: true").awaitPhase("Hibernated");
    assertThat(SET.pods()).isEmpty();
    assertThat(SET.chore("status").refused()).contains("hibernated");
    assertThat(Cluster.operatorMetrics())
        .doesNotContain("ark_set_has_primary{set_namespace=\"" + SANDBOX.namespace);

    SET.patch("hibernate: false").awaitReady();
    assertThat(SET.status().setId()).isEqualTo(id);
    assertThat(SET.claims(".metadata.uid")).isEqualTo(claims);
  }

  @Test
  void aClientOutsideTheClusterWorks(@TempDir Path certificates) throws IOException {
    String hub = String.join(" ", Cluster.hub());
    String node =
        SANDBOX.kubectl("get", "nodes", "-o", "jsonpath={.items[0].status.addresses[0].address}");
    SET.patch(
            "service: {type: NodePort, annotations: {lb: internal}}, tls: {extraNames:"
                + " [db.example.com, '"
                + node
                + "']}")
        .awaitReady();
    JsonNode service = SANDBOX.get("service", "orders");
    assertThat(service.at("/metadata/annotations/lb").asText()).isEqualTo("internal");
    String endpoint = node + ":" + service.at("/spec/ports/0/nodePort").asInt();
    for (var file : SANDBOX.get("secret", "orders-read-write").path("data").properties()) {
      Files.write(
          certificates.resolve(file.getKey()),
          Base64.getDecoder().decode(file.getValue().asText()));
    }
    Function<String, String> outside =
        script ->
            Cluster.run("", List.of("sh", "-c", "cd " + certificates + " && " + hub + " " + script))
                .ok();

    for (String name : List.of("-verify_ip " + node, "-verify_hostname db.example.com")) {
      Sandbox.eventually(
          () ->
              assertThat(
                      outside.apply(
                          "openssl s_client -alpn h2 -cert tls.crt -key tls.key -CAfile ca.crt"
                              + " -verify_return_error -connect "
                              + endpoint
                              + " "
                              + name))
                  .contains("Verification: OK"));
    }
    // Given no name server, the client finds the members' own names unknown, as it would outside.
    String ark =
        "env ARK_JAVA_OPTS=-Djdk.net.hosts.file=/dev/null ARK_TLS_DIR=. ARK_ENDPOINTS="
            + endpoint
            + " ark ";
    for (int i = 1; i <= 6; i++) {
      assertThat(outside.apply(ark + "incr outside visits --timeout=30s").strip())
          .isEqualTo("" + i);
    }

    SET.patch("service: null").awaitReady();
    assertThat(SANDBOX.get("service", "orders").toString())
        .contains("ClusterIP")
        .doesNotContain("internal\"", "nodePort");
  }

  @Test
  void everyChildInheritsLabelsWithNoRestart() {
    String kinds = "statefulsets,pods,pvc,services,secrets,configmaps,pdb,networkpolicies,cronjobs";
    Function<String, String> children =
        labels ->
            SANDBOX.kubectl("get", kinds, "-o", "name", "-l", "arkdb.dev/set=orders" + labels);
    Map<String, String> pods = SET.pods();

    SET.patch(
            "backup: {schedule: '@yearly', claimName: b}, inheritedMetadata: {labels: {team: shop},"
                + " annotations: {owner: '$(me)'}}")
        .awaitReady();
    Sandbox.eventually(
        () ->
            assertThat(children.apply(",team=shop"))
                .contains("cronjob")
                .isEqualTo(children.apply("")));
    assertThat(SET.claims(".metadata.annotations.owner")).isEqualTo("$(me) $(me) $(me)");

    SET.patch("inheritedMetadata: null").awaitReady();
    Sandbox.eventually(() -> assertThat(children.apply(",team")).isEmpty());
    assertThat(SET.patch("backup: null").awaitReady().pods()).isEqualTo(pods);
  }

  @Test
  void aSidecarThatFailsTouchesOneMemberAndAGoodOneRuns() {
    SANDBOX.kubectl("create", "serviceaccount", "database");
    String pod =
        "pod: {serviceAccountName: database, env: [{name: COLOUR, value: blue}], volumes: [{name:"
            + " shared, emptyDir: {sizeLimit: 1024Mi}}], volumeMounts: [{name: shared, mountPath:"
            + " /shared}], sidecars: [{name: side, image: '%s', command: [sh, -c, '%s'],"
            + " volumeMounts: [{name: shared, mountPath: /shared}], securityContext: {runAsNonRoot:"
            + " true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}, seccompProfile:"
            + " {type: RuntimeDefault}}}]}";
    Map<String, String> pods = SET.pods();

    SET.patch(pod.formatted(Cluster.image(), "exit 3"));
    assertThat(SET.awaitStalled("MemberFailing"))
        .contains("has a container side that exited with code 3");
    assertThat(SET.pods().values()).filteredOn(pods::containsValue).hasSize(2);

    SET.patch(
            pod.formatted(
                Cluster.image(), "echo sky >/shared/word; trap exit TERM; sleep 1800 & wait"))
        .awaitReady();
    assertThat(SET.exec(SET.secondary(), "echo $(cat /shared/word) $COLOUR").strip())
        .isEqualTo("sky blue");
    assertThat(SANDBOX.get("pod", SET.secondary()).at("/spec/serviceAccountName").asText())
        .isEqualTo("database");
  }
}
