package dev.arkdb.e2e.etcd;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.LocalSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests that others wrote for etcd, and a real etcd as the judge. */
@Tag("etcd")
class OutsideSuitesTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private String run(String endpoints, String script) {
    String output = EtcdTools.shell(set, endpoints).shell(script).ok();
    assertThat(output).doesNotContain("--- SKIP", "no tests to run");
    return output;
  }

  @Test
  void kubernetesStorageTestsPassAgainstASecondary() {
    set.found("a", "b", "c");

    String output = run(set.secondaries().get(0).address(), "storage.test -test.v");

    assertThat(output).doesNotContain("fell back to pages");
    assertThat(output.lines().filter(line -> line.startsWith("        --- PASS"))).hasSize(122);
  }

  @ParameterizedTest
  @ValueSource(strings = {"etcd", "kubernetes"})
  void robustnessTrafficPassesEveryValidator(String traffic) {
    set.found("a", "b", "c");

    String output =
        run(set.endpoints(), "sleep 12 | TRAFFIC=" + traffic + " robustness.test -test.v");

    assertThat(output)
        .contains(" 0 writes failed", "linearizable Success, watches Success, old reads Success");
  }

  /** Each of these tests starts a set of its own, so together they take minutes. */
  @ParameterizedTest
  @Tag("release")
  @CsvSource({"Auth[A-L], 11", "Auth[M-Z], 15", "(User|Role|RootRole), 10", "\\w+With\\w+Auth, 12"})
  void etcdsOwnTestsOfAuthPass(String names, int count) {
    // docs/using/etcd.md says why these cannot.
    String others =
        "^Test(AuthMember(Add|Remove)|AuthJWTOnly|AuthAlarm|(Downgrade|MoveLeader|Snapshot)With.*)$";
    String script =
        "auth.test -test.v -test.run '^Test%s' -test.skip '%s' | grep -av '^ *.*logger.go'";

    String output = run("", script.formatted(names, others));

    assertThat(output.lines().filter(line -> line.startsWith("--- PASS"))).hasSize(count);
  }

  @Test
  void randomCallsOfUsersGetEtcdsAnswers() {
    set.found("a", "b", "c");
    try (var etcd = EtcdTools.startEtcd(set, "http", "--bcrypt-cost 4")) {
      String script =
          "SEED=%s CALLS=%s REAL_ETCD=%s clients.test -test.v -test.run AuthDifferential";
      String output =
          run(
              set.secondaries().get(0).address(),
              script.formatted(
                  Long.getLong("ark.seed", 1), Long.getLong("ark.calls", 3_000), etcd.address()));
      System.out.println(output);
      assertThat(output).contains("got equal answers");
    }
  }

  @Test
  void randomCallsOverHttpGetEtcdsAnswers() {
    set.found("a");
    try (var etcd = EtcdTools.startEtcd(set, "http", "")) {
      String script = "SEED=%s CALLS=%s REAL_ETCD=%s clients.test -test.v -test.run OverHttp";
      String output =
          run(
              set.endpoints(),
              script.formatted(
                  Long.getLong("ark.seed", 1), Long.getLong("ark.calls", 2_000), etcd.address()));
      System.out.println(output);
      assertThat(output).contains("got equal answers");
    }
  }

  @Test
  void burstsThroughASecondaryWaitAndCauseNoElection() {
    set.found("a", "b", "c");
    withstandBursts(set.secondaries().get(0).address());
  }

  @Test
  @Tag("release")
  void soTheyDoAtThePrimaryAndAtAllMembers() {
    set.found("a", "b", "c");
    withstandBursts(set.primary().address());
    withstandBursts(set.endpoints());
  }

  private void withstandBursts(String endpoints) {
    long term = set.status().getTerm();
    System.out.println(
        run(endpoints, "clients.test -test.v -test.run Bursts | grep -v '^=== RUN'"));
    assertThat(set.awaitHealthy().getTerm()).isEqualTo(term);
  }

  /** -Dark.seed and -Dark.calls choose other calls. */
  @Test
  void randomCallsGetEtcdsAnswersAndGosRecipesWork() {
    set.found("a", "b", "c");
    String secondary = set.secondaries().get(0).address();

    try (var etcd = EtcdTools.startEtcd(set, "http", "")) {
      String script =
          "SEED=%s CALLS=%s REAL_ETCD=%s clients.test -test.v -test.run ^TestDifferential";
      String output =
          run(
              secondary,
              script.formatted(
                  Long.getLong("ark.seed", 1), Long.getLong("ark.calls", 4_000), etcd.address()));
      System.out.println(output);
      assertThat(output).contains("got equal answers");
    }
    assertThat(
            run(set.endpoints(), "clients.test -test.v -test.run Concurrency")
                .lines()
                .filter(line -> line.startsWith("--- PASS")))
        .hasSize(3);
  }
}
