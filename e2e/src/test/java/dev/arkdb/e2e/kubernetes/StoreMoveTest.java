package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Kubernetes itself moves from etcd to Ark and back, while objects are being made. */
@Tag("kubernetes")
@Tag("long")
class StoreMoveTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private final List<String> confirmed = new ArrayList<>();

  /** The resource version of every object of these kinds, by its name and UID. */
  private static Map<String, Long> objects() {
    String kinds =
        "namespaces,nodes,persistentvolumes,persistentvolumeclaims,secrets,configmaps,services,"
            + "serviceaccounts,clusterroles,customresourcedefinitions,statefulsets,arkreplicasets";
    var versions = new TreeMap<String, Long>();
    SANDBOX.get("--all-namespaces", kinds).get("items").findValues("metadata").stream()
        .filter(item -> item.has("uid"))
        .forEach(
            item ->
                versions.put(
                    item.path("namespace").asText()
                        + "/"
                        + item.path("name").asText()
                        + " "
                        + item.path("uid").asText(),
                    item.path("resourceVersion").asLong()));
    // The namespaces of earlier tests are being deleted meanwhile.
    versions
        .keySet()
        .removeIf(
            name ->
                name.matches("/?ark-e2e-\\p{XDigit}{6}[/ ].*")
                    && !name.contains(SANDBOX.namespace));
    return versions;
  }

  private void moveUnderWrites(String to) {
    Map<String, Long> before = objects();
    var move =
        CompletableFuture.supplyAsync(() -> Cluster.run("", List.of("e2e/cluster", "move-store")));
    for (int i = 0; !move.isDone(); i++) {
      if (SANDBOX.attempt("", "create", "configmap", to + "-" + i).exitCode() == 0) {
        confirmed.add("configmap/" + to + "-" + i);
      }
    }
    System.out.println(move.join().ok());

    assertThat(objects())
        .containsKeys(before.keySet().toArray(String[]::new))
        .allSatisfy(
            (uid, version) ->
                assertThat(version).isGreaterThanOrEqualTo(before.getOrDefault(uid, 0L)));
    assertThat(SANDBOX.kubectl("get", "configmaps", "--output=name").lines())
        .containsAll(confirmed);
  }

  @Test
  void noObjectIsLostAndTheClusterGoesOnWorking() {
    Cluster.hub();
    assumeTrue(System.getProperty("ark.store", "").equals("etcd"), "This test begins on etcd.");
    TestSet set = SANDBOX.set("orders").apply("members: 1").awaitReady();

    for (String store : List.of("ark", "etcd")) {
      moveUnderWrites(store);
      Map<String, String> pods = set.pods();
      SANDBOX.kubectl("delete", "pod", set.status().primary());
      Sandbox.eventually(() -> assertThat(set.pods()).hasSize(1).isNotEqualTo(pods));
      set.awaitReady();
    }
    assertThat(confirmed).hasSizeGreaterThan(10);
  }
}
