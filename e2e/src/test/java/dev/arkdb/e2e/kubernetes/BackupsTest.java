package dev.arkdb.e2e.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.S3Server;
import java.io.IOException;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("kubernetes")
@Tag("long")
class BackupsTest {
  @RegisterExtension static final Sandbox SANDBOX = new Sandbox();

  @RegisterExtension static final Sandbox DOOMED = new Sandbox();

  private static void giveKeys(Sandbox sandbox, S3Server server) {
    sandbox.kubectl(
        Stream.concat(
                Stream.of("create", "secret", "generic", "keys"),
                server.variables().entrySet().stream()
                    .map(
                        variable ->
                            "--from-literal=" + variable.getKey() + "=" + variable.getValue()))
            .toArray(String[]::new));
  }

  @Test
  void aSetComesBackFromObjectStorageAfterItsNamespaceIsDeleted() throws IOException {
    try (var server = new S3Server(Cluster.hub(), Cluster.HUB_ADDRESS)) {
      giveKeys(DOOMED, server);
      TestSet set = DOOMED.set("orders").apply(TestSet.THREE_ZONES).awaitReady();
      set.importSquares();
      String id = set.status().setId();
      Application.underLoad(
          set,
          load -> {
            set.patch(
                "backup: {schedule: '* * * * *', keep: 1, s3: {url: 's3://mistyped/orders',"
                    + " secretName: keys}}");
            assertThat(set.awaitWarning("NoSuchBucket")).contains("Create the bucket");
            set.patch("backup: {s3: {url: 's3://backups/orders'}}");
            Sandbox.eventually(() -> assertThat(set.status().lastBackupTime()).isNotNull());
            set.patch("backup: {schedule: '@yearly'}").awaitReady();
          });
      String counters = set.ark("export", "load");
      assertThat(set.chore("backup").ok())
          .containsOnlyOnce("Deleted s3://backups/orders/")
          .contains("Backed up set " + id);
      Sandbox.eventually(
          () ->
              assertThat(set.status().warnings()).noneMatch(warning -> warning.contains("backup")));
      DOOMED.kubectl("delete", "namespace", DOOMED.namespace, "--timeout=3m");

      giveKeys(SANDBOX, server);
      TestSet copy =
          SANDBOX
              .set("copy")
              .apply(
                  "members: 3, restore: {s3: {url: 's3://backups/elsewhere', secretName: keys}}");
      Sandbox.eventually(
          () -> assertThat(copy.awaitStalled("MemberFailing")).contains("There is no backup at"));
      copy.patch("restore: {s3: {url: 's3://backups/orders'}}").awaitReady();

      assertThat(copy.ark("export", "squares")).isEqualTo(TestSet.SQUARES);
      assertThat(copy.ark("export", "load")).isNotEmpty().isEqualTo(counters);
      copy.delete();
    }
  }

  @Test
  void backupsTakeTheMetadataOfPodsAndALimitOfTheirOwn() {
    TestSet set =
        SANDBOX
            .set("labelled")
            .apply(
                "members: 1, pod: {labels: {team: bank}, annotations: {mesh: 'off'}}, backup:"
                    + " {schedule: '@yearly', claimName: later}")
            .awaitReady();
    Function<String, String> ofPod =
        path ->
            SANDBOX
                .get("cronjob", "labelled-backup")
                .at("/spec/jobTemplate/spec/template" + path)
                .asText();

    Sandbox.eventually(() -> assertThat(ofPod.apply("/metadata/labels/team")).isEqualTo("bank"));
    assertThat(ofPod.apply("/metadata/annotations/mesh")).isEqualTo("off");
    set.patch("backup: {resources: {limits: {cpu: '2'}}}").awaitReady();
    assertThat(ofPod.apply("/spec/containers/0/resources/limits/cpu")).isEqualTo("2");
    set.delete();
  }

  @Test
  void whateverKeepsABackupFromRunningIsNamed() {
    TestSet set =
        SANDBOX
            .set("lone")
            .apply(
                "members: 1, pod: {labels: {team: shop}, annotations: {mesh: 'off'}}, backup:"
                    + " {schedule: '@yearly', claimName: bakups}")
            .awaitReady();
    assertThat(set.awaitWarning("bakups does not exist")).contains("spec.backup.claimName");
    String labels = "{set_namespace=\"" + SANDBOX.namespace + "\",set=\"lone\",}";
    assertThat(Cluster.operatorMetrics())
        .contains(
            "ark_set_backup_failing" + labels + " 1",
            "ark_set_backups_since_timestamp_seconds" + labels);
    set.chore("backup", "--no-wait").ok();

    SANDBOX.kubectl("create", "quota", "jobs", "--hard=count/jobs.batch=0");
    SANDBOX.kubectl("create", "quota", "cpu", "--hard=limits.cpu=4");
    SANDBOX.apply(
        "---\n"
            + "{apiVersion: v1, kind: PersistentVolumeClaim, metadata: {name: backups}, spec:"
            + " {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}}");
    set.patch("backup: {schedule: '* * * * *', claimName: backups}");
    assertThat(set.awaitWarning("has no job")).contains("exceeded quota: jobs");

    SANDBOX.kubectl("delete", "quota", "jobs");
    assertThat(set.awaitWarning("has no pod")).contains("must specify limits.cpu");

    set.patch("backup: {resources: {requests: {cpu: 50m}, limits: {cpu: '2', memory: 384Mi}}}");
    Sandbox.eventually(() -> assertThat(set.status().lastBackupTime()).isNotNull());
    Sandbox.eventually(() -> assertThat(set.status().warnings()).isEmpty());
    assertThat(
            SANDBOX.kubectl(
                "get",
                "pods",
                "-l",
                "app.kubernetes.io/component=backup,team=shop",
                "-o",
                "jsonpath={.items[0].metadata.annotations.mesh}"))
        .isEqualTo("off");
    SANDBOX.kubectl("delete", "quota", "cpu");
    set.delete();
  }
}
