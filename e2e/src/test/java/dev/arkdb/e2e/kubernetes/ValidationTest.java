package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the API server refuses at apply. The sets are paused, so none starts a pod. */
@Tag("kubernetes")
class ValidationTest {
  private static final Pattern BOUND = Pattern.compile("(?<=imum\":)[-0-9.E]+");

  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private static String refusal(String name, String fields) {
    return SANDBOX
        .attempt(SANDBOX.set(name).yaml("paused: true, " + fields), "apply", "-f", "-")
        .refused();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          members: 0 | greater than or equal to 1
          members: 3, zones: [{name: a}, {name: a}] | Duplicate value
          members: 3, zones: [{name: a, members: 4}] | raise it, or lower theirs
          members: 3, zones: [{name: a, members: 2}] | leave one zone's members out
          members: 3, zones: [{name: a, tags: {zone: b}}] | through the zone's name
          members: 3, writeConcerns: [{name: majority, tags: {zone: 1}}] | choose another name
          members: 3, electionTimeout: 1ms | from 100ms to 1m
          members: 3, storage: {size: 1Mi} | at least 256Mi
          members: 3, resources: {limits: {memory: "1e999999999999"}} | spec.resources.limits.memory
          members: 3, storage: {size: "1e999999999"} | such as 10Gi
          members: 3, oplogSize: "1e999999999" | such as 1Gi
          members: 3, backup: {schedule: "@daily"} | either claimName or s3
          members: 3, restore: {claimName: a} | either claimName and path, or s3
          members: 3, oplogSize: 6Gi | at most half of storage.size
          members: 3, tls: {enabled: false, secretName: a} | remove it, or enable TLS
          """)
  void whatCannotWorkIsRefused(String fields, String cure) {
    assertThat(refusal("new", fields)).contains(cure);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          storage: {size: 9Gi} | volumes cannot shrink
          tls: {enabled: false} | apply it again
          tls: {secretName: a} | apply it again
          """)
  void whatCannotChangeIsRefused(String fields, String cure) {
    SANDBOX.apply(SANDBOX.set("old").yaml("paused: true, members: 3"));
    assertThat(refusal("old", "members: 3, " + fields)).contains(cure);
  }

  @Test
  void aLongNameIsRefused() {
    assertThat(refusal("a".repeat(41), "members: 3")).contains("at most 40");
  }

  @Test
  void aNewResourceDoesNotLookReady() {
    String answer =
        SANDBOX
            .attempt(
                SANDBOX.set("new").yaml("members: 3"),
                "create",
                "--dry-run=server",
                "-f",
                "-",
                "-o",
                "jsonpath={.status}")
            .ok();
    assertThat(answer).isEqualTo("{\"observedGeneration\":-1}");
  }

  @Test
  void aSpecThatOnlyTheOperatorCanFaultStallsItselfAlone() {
    TestSet unreadable =
        SANDBOX
            .set("unreadable")
            .apply(
                "members: 1, pod: {affinity: {nodeAffinity:"
                    + " {preferredDuringSchedulingIgnoredDuringExecution: [{weight:"
                    + " 99999999999}]}}}");
    assertThat(unreadable.awaitStalled("InvalidSpec")).contains("spec.pod.affinity");
    TestSet unmet =
        SANDBOX.set("unmet").apply("members: 1, writeConcerns: [{name: two, tags: {zone: 2}}]");
    assertThat(unmet.awaitStalled("InvalidSpec")).contains("needs 2 values of the tag zone");
    assertThat(
            SANDBOX
                .set("refused")
                .apply("members: 1, pod: {labels: {a: 'no spaces'}}")
                .awaitStalled("ApiRefused"))
        .contains("no spaces");
  }

  /** Argo CD shows a difference for ever where the API server has dropped a field. */
  @Test
  void theApiServerKeepsEveryFieldOfTheCrd() throws IOException {
    for (String document :
        Files.readString(Cluster.ROOT.resolve("crds/arkreplicasets.yaml")).split("\n---\n", -1)) {
      JsonNode file = new KubernetesSerialization().unmarshal(document, JsonNode.class);

      assertThat(
              withWholeNumbers(
                  SANDBOX.get("crd", file.at("/metadata/name").asText()).at("/spec/versions")))
          .isEqualTo(withWholeNumbers(file.at("/spec/versions")));
    }
  }

  /** The file writes bounds as 1.0 or 1.0E15, and the API server writes out their digits. */
  private static JsonNode withWholeNumbers(JsonNode schema) throws IOException {
    return new ObjectMapper()
        .readTree(
            BOUND
                .matcher(schema.toString())
                .replaceAll(
                    bound -> new BigDecimal(bound.group()).stripTrailingZeros().toPlainString()));
  }

  @ParameterizedTest
  @CsvSource({"admin, yes", "edit, yes", "view, no"})
  void theBuiltInRolesCoverSets(String role, String mayChange) {
    SANDBOX.kubectl("create", "rolebinding", role, "--clusterrole=" + role, "--user=" + role);
    Function<String, String> may =
        words ->
            SANDBOX.attempt("", ("auth can-i --as=" + role + " " + words).split(" ")).out().strip();

    Sandbox.eventually(() -> assertThat(may.apply("list arkreplicasets")).isEqualTo("yes"));
    assertThat(may.apply("create arkreplicasets")).isEqualTo(mayChange);
    assertThat(may.apply("patch arkreplicasets --subresource=scale")).isEqualTo(mayChange);
    assertThat(may.apply("update arkreplicasets --subresource=status")).isEqualTo("no");
  }
}
