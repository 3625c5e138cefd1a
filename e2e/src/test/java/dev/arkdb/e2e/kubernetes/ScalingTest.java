package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
@Tag("long")
class ScalingTest {
  private static final List<String> STEPS =
      List.of("Admitting", "Reconfiguring", "HandingOver", "Restarting");
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  private static void scale(TestSet set, int members) {
    SANDBOX.kubectl("scale", "arkreplicaset", set.name(), "--replicas=" + members);
    set.awaitReady();
    assertThat(set.voters()).hasSize(members);
    Sandbox.eventually(() -> assertThat(set.pods()).hasSize(members));
  }

  @Test
  void growsShrinksAndMovesUnderLoad() {
    TestSet set =
        SANDBOX
            .set("moving")
            .apply("members: 3, zones: [{name: zone-1}, {name: zone-2}]")
            .awaitReady();
    assertThat(set.status().warnings()).anyMatch(warning -> warning.contains("zone-1"));
    Application.underLoad(
        set,
        load -> {
          scale(set, 5);
          String volume = SANDBOX.get("pvc", "data-moving-zone-1-2").at("/metadata/uid").asText();
          scale(set, 3);
          scale(set, 5);
          assertThat(SANDBOX.get("pvc", "data-moving-zone-1-2").at("/metadata/uid").asText())
              .isEqualTo(volume);
          set.patch("members: 3, zones: [{name: zone-3}, {name: zone-2}]").awaitReady();
          assertThat(set.voters())
              .containsExactly("moving-zone-2-0", "moving-zone-3-0", "moving-zone-3-1");
          Sandbox.eventually(() -> assertThat(set.pods()).hasSize(3));
        });
    set.delete();
  }

  @Test
  void anOperatorKilledAtEveryStepFinishesTheJob() {
    TestSet set = SANDBOX.set("killed").apply("members: 1").awaitReady();
    Application.underLoad(
        set,
        load -> {
          set.patch("members: 3");
          assertThat(killAtEveryStep(set)).isPositive();
          assertThat(set.voters()).hasSize(3);
          Map<String, String> before = set.pods();
          set.patch("pod: {annotations: {round: two}}");
          assertThat(killAtEveryStep(set)).isGreaterThanOrEqualTo(3);
          assertThat(set.pods().values()).hasSize(3).doesNotContainAnyElementsOf(before.values());
        });
    set.delete();
  }

  /** Gives the number of kills. */
  private static int killAtEveryStep(TestSet set) {
    LongSupplier taken = () -> set.events().stream().filter(STEPS::contains).count();
    var seen = new AtomicLong(taken.getAsLong());
    var kills = new AtomicInteger();
    await()
        .atMost(Sandbox.PATIENCE.multipliedBy(2))
        .pollInterval(Duration.ofMillis(200))
        .pollInSameThread()
        .until(
            () -> {
              long now = taken.getAsLong();
              if (seen.getAndSet(now) < now) {
                Cluster.kubectl(
                        "",
                        "delete",
                        "pod",
                        "-n",
                        Cluster.OPERATOR_NAMESPACE,
                        "--all",
                        "--grace-period=1")
                    .ok();
                kills.incrementAndGet();
                return false;
              }
              return SANDBOX
                      .attempt(
                          "",
                          "wait",
                          "--for=condition=Ready",
                          "--timeout=0",
                          "arkreplicaset/" + set.name())
                      .exitCode()
                  == 0;
            });
    System.out.println("The operator was killed " + kills + " times.");
    return kills.get();
  }
}
