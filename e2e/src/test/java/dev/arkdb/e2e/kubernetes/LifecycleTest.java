package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
@Tag("long")
class LifecycleTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  @Test
  void aSetResumesOnItsOldVolumesUnlessTheyDisagree() {
    TestSet set = SANDBOX.set("again").apply("members: 1, zones: [{name: zone-1}]").awaitReady();
    set.ark("put", "colours", "sky", "blue");
    String id = set.status().setId();
    set.delete();

    set.apply("members: 1, zones: [{name: zone-2}]").awaitStalled("OlderVolumes");
    // Hidden from the operator, the old volume no longer keeps a second set from being founded.
    SANDBOX.kubectl("label", "pvc", "data-again-zone-1-0", "app.kubernetes.io/managed-by-");
    set.awaitReady().delete();

    set.apply("members: 2, zones: [{name: zone-1}, {name: zone-2}]");
    assertThat(set.awaitStalled("ForeignData")).contains("again-zone-");
    set.delete();

    SANDBOX.kubectl("delete", "pvc", "data-again-zone-2-0");
    SANDBOX.kubectl(
        "label", "pvc", "data-again-zone-1-0", "app.kubernetes.io/managed-by=ark-operator");
    set.apply(
            "members: 1, zones: [{name: zone-1}], tls: {enabled: false}, storage: {whenDeleted:"
                + " Delete}")
        .awaitReady();
    assertThat(set.status().setId()).isEqualTo(id);
    assertThat(set.ark("get", "colours", "sky")).isEqualTo("blue");
    set.delete();
    Sandbox.eventually(
        () -> assertThat(SANDBOX.kubectl("get", "pvc", "-l", set.selector())).isEmpty());
  }

  @Test
  void aLoneMemberWithAwkwardNamesIsDrainedAndDeletedWithNoOperator() {
    var doomed = new Sandbox();
    doomed.beforeAll(null);
    String label = "arkdb.dev/" + doomed.namespace;
    doomed.kubectl(
        "label",
        "nodes",
        "-l",
        "topology.kubernetes.io/zone=zone-3",
        label + "=EU_West.1-with-a-long-name");
    try {
      TestSet set =
          doomed
              .set("n".repeat(40))
              .apply(
                  "members: 1, zoneLabel: "
                      + label
                      + ", zones: [{name: EU_West.1-with-a-long-name}]")
              .awaitReady();
      String node = set.nodeOf(set.status().primary());
      OperationsTest.whileCordoned(
          node,
          () ->
              doomed.kubectl(
                  "drain",
                  node,
                  "--pod-selector=" + set.selector(),
                  "--delete-emptydir-data",
                  "--timeout=2m"));
      Cluster.withoutOperator(
          () -> doomed.kubectl("delete", "namespace", doomed.namespace, "--timeout=3m"));
    } finally {
      doomed.kubectl("label", "nodes", "--all", label + "-");
      doomed.afterAll(null);
    }
  }
}
