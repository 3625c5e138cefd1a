package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.crds.MemberState;
import dev.arkdb.crds.ReplicaSetStatus;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A set is copied into another namespace with its volumes and Secrets, as Velero would do it. */
@Tag("kubernetes")
class CopiedNamespaceTest {
  @RegisterExtension static final Sandbox HERE = new Sandbox();
  @RegisterExtension static final Sandbox THERE = new Sandbox();

  private static final TestSet ORIGINAL = HERE.set("orders");
  private static final TestSet COPY = THERE.set("orders");

  @Test
  void theCopyLeavesTheOriginalAloneAndThenBecomesASetOfItsOwn() {
    ORIGINAL.apply(TestSet.THREE_ZONES).awaitReady();
    ORIGINAL.importSquares();
    ReplicaSetStatus before = ORIGINAL.awaitReady().status();
    Map<String, String> pods = ORIGINAL.pods();

    Application.underLoad(
        ORIGINAL,
        load -> {
          new Snapshots(ORIGINAL, THERE).copyAll();
          COPY.apply(TestSet.THREE_ZONES);
          Sandbox.eventually(
              () ->
                  assertThat(COPY.status().memberStates())
                      .hasSize(3)
                      .noneMatch(member -> member.role().equals("UNREACHABLE")));
          load.awaitProgress();
          assertThat(COPY.awaitStalled("CopiedVolumes")).contains(before.setId(), "spec.recovery");
          for (String pod : pods.keySet()) {
            assertThat(metrics(pod))
                .contains("ark_term")
                .doesNotContain("ark_peer_sent_bytes_total{");
          }

          ReplicaSetStatus stalled = COPY.status();
          COPY.patch(
                  "recovery: {survivor: %s, setId: '%s', term: %d}"
                      .formatted(before.primary(), stalled.setId(), stalled.term()))
              .awaitReady();
        });

    ReplicaSetStatus after = ORIGINAL.status();
    assertThat(after.term()).isEqualTo(before.term());
    assertThat(ORIGINAL.pods()).isEqualTo(pods);
    assertThat(ORIGINAL.events()).doesNotContain("AtRisk");
    ReplicaSetStatus own = COPY.status();
    assertThat(own.setId()).isNotEqualTo(before.setId());
    assertThat(COPY.voters()).hasSize(3);
    assertThat(COPY.ark("export", "squares"))
        .isEqualTo(TestSet.SQUARES)
        .isEqualTo(ORIGINAL.ark("export", "squares"));
    assertThat(own.featureLevel()).isEqualTo(4);
    assertThat(own.memberStates()).extracting(MemberState::release).doesNotContainNull();
  }

  private static String metrics(String pod) {
    return THERE.kubectl(
        "get",
        "--raw",
        "/api/v1/namespaces/" + THERE.namespace + "/pods/" + pod + ":7480/proxy/metrics");
  }
}
