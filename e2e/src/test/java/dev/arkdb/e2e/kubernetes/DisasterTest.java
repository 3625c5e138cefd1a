package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.crds.MemberState;
import dev.arkdb.crds.ReplicaSetStatus;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
@Tag("long")
class DisasterTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();
  private static final TestSet SET = SANDBOX.set("orders");

  @BeforeAll
  static void create() {
    SET.apply(TestSet.THREE_ZONES).awaitReady();
    SET.importSquares();
    SET.ark("collection", "set", "config", "--history");
  }

  @Test
  void aScheduledBackupRestoresIntoANewSet() {
    SANDBOX.apply(
        "---\n"
            + "{apiVersion: v1, kind: PersistentVolumeClaim, metadata: {name: backups}, spec:"
            + " {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}}");
    SET.patch("backup: {schedule: '* * * * *', claimName: backups, keep: 1}").awaitReady();
    Sandbox.eventually(() -> assertThat(SET.status().lastBackupTime()).isNotNull());
    SET.patch("backup: {schedule: '@yearly'}").awaitReady();
    SANDBOX.kubectl("create", "job", "by-hand", "--from=cronjob/orders-backup");
    SANDBOX.kubectl("wait", "--for=condition=Complete", "--timeout=2m", "job/by-hand");

    TestSet copy =
        SANDBOX
            .set("copy")
            .apply(
                "members: 1, zones: [{name: zone-2}], restore: {claimName: backups, path:"
                    + " elsewhere}");
    Sandbox.eventually(
        () -> assertThat(copy.awaitStalled("MemberFailing")).contains("There is no backup at"));
    copy.patch("restore: {path: orders, raiseRevision: 1000000000000000}").awaitReady();
    assertThat(copy.ark("export", "squares")).isEqualTo(TestSet.SQUARES);
    assertThat(copy.ark("put", "config", "k", "v", "-o", "json"))
        .containsPattern("\"revision\":1\\d{15}\\D");
    assertThat(copy.status().setId()).isNotEqualTo(SET.status().setId());
    assertThat(SANDBOX.kubectl("logs", "job/by-hand")).containsOnlyOnce("Deleted ");
    Sandbox.eventually(
        () ->
            assertThat(
                    SANDBOX.kubectl("get", "pods,pvc", "-l", copy.selector(), "-o", "name").lines())
                .containsExactly("pod/copy-zone-2-0", "persistentvolumeclaim/data-copy-zone-2-0"));
    copy.delete();
  }

  @Test
  void aSetThatLostTwoOfThreeVolumesIsRecovered() {
    ReplicaSetStatus healthy = SET.awaitReady().status();
    String recovery = "recovery: {survivor: orders-zone-3-0, setId: '%s', term: %d}";
    assertThatThrownBy(() -> SET.patch(recovery.formatted(healthy.setId(), healthy.term())))
        .hasMessageContaining("needs no recovery");

    SET.loseVolumes("orders-zone-1-0", "orders-zone-2-0");
    assertThat(SET.awaitStalled("MajorityLost")).contains("spec.recovery");
    ReplicaSetStatus lost = SET.status();
    assertThat(lost.memberStates())
        .filteredOn(member -> member.note().contains("Its log ends at"))
        .extracting(MemberState::name)
        .containsExactly("orders-zone-3-0");

    SET.patch(recovery.formatted(lost.setId(), lost.term())).awaitReady();
    assertThat(SET.voters()).hasSize(3);
    assertThat(SET.status().setId()).isNotEqualTo(healthy.setId());
    assertThat(SET.ark("export", "squares")).isEqualTo(TestSet.SQUARES);
    assertThat(SET.ark("put", "config", "k", "v", "-o", "json"))
        .containsPattern("\"revision\":\\d{11,}");
  }
}
