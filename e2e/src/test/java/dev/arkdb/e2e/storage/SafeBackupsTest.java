package dev.arkdb.e2e.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkCollection;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What goes into a folder of backups and what comes out of it, also by the image's scripts. */
@Tag("slow")
class SafeBackupsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private Cli at(MemberProcess member) {
    return set.cliOf(member.address())
        .with("IMAGE", Cli.ROOT.resolve("cli/src/main/image").toString());
  }

  private List<String> stored() {
    return set.cliOf("").shell("ls folder").ok().lines().toList();
  }

  private void assertNoBackupFrom(MemberProcess member) {
    assertThat(at(member).run("backup", "folder", "--keep=1", "--timeout=2s").failed(1))
        .contains("might lack confirmed writes", "--allow-stale");
  }

  @Test
  void aMemberThatIsRemovedCopiedOrCutOffGivesNoBackupThatPassesForCurrent() {
    List<MemberProcess> members = set.found("a", "b", "c");
    MemberProcess removed = members.get(2);
    set.cli().run("member", "remove", "--timeout=90s", "c").ok();
    MemberProcess copy = set.copy(members.get(1), "copy");
    copy.start().awaitListening();
    ArkCollection colours = set.clientOf(members.get(0), members.get(1)).collection("colours");
    String last = colours.with(o -> o.writeConcern("1")).put("sky", "blue").toString();

    Cli cli = at(members.get(1)).with("ARK_TIMEOUT", "90s");
    assertThat(cli.shell("sh $IMAGE/ark-backup folder 1").ok()).contains("as of " + last);
    List<String> good = stored();
    assertNoBackupFrom(removed);
    assertNoBackupFrom(copy);
    members.get(1).kill();
    assertNoBackupFrom(members.get(0));
    assertThat(stored()).isEqualTo(good);

    at(removed).run("backup", "folder", "--keep=1", "--allow-stale").ok();
    assertThat(stored()).containsAll(good).hasSize(2);
    assertThat(cli.run("restore", "folder", "--dir=restored").ok()).contains("as of " + last);
    assertThat(cli.shell("find folder restored member-a -perm /077").ok()).isEmpty();
  }

  @Test
  void aNewSetNeitherPushesOutTheBackupsOfTheOldNorIsRestoredInItsPlace() {
    MemberProcess old = set.found("old").get(0);
    String id = set.status().getSetId();
    at(old).shell("sh $IMAGE/ark-backup folder 1").ok();
    old.kill();
    MemberProcess empty = set.add("empty").start();
    empty.awaitListening();
    Cli cli = at(empty);
    cli.run("init", "--timeout=90s", empty.spec()).ok();

    cli.shell("sh $IMAGE/ark-backup folder 1 && sh $IMAGE/ark-backup folder 1").ok();

    assertThat(stored()).hasSize(2);
    assertThat(cli.run("verify", "folder", "--set", id).ok()).contains("set " + id);
    MemberProcess seed = set.add("seed").flags("--pod-order", "no-order");
    String restore = "ARK_RESTORE=" + set.scratch().resolve("folder");
    assertThat(seed.wrappedIn("env", restore).start().awaitExit()).isOne();
    assertThat(seed.log()).contains("2 sets", "spec.restore.setId", id);
    seed.wrappedIn("env", restore + " --set=" + id).start().awaitListening();
    assertThat(seed.log()).contains("Restored set " + id);
  }
}
