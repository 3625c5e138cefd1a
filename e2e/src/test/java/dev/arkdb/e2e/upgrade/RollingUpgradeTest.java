package dev.arkdb.e2e.upgrade;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Members and programs of the last release, which e2e/release builds, beside today's. */
@Tag("slow")
class RollingUpgradeTest {
  private static final Path TODAY = Cli.LAUNCHER.getParent().getParent();
  private static Path release;
  private static Path program;

  @RegisterExtension final LocalSet set = new LocalSet();

  @BeforeAll
  static void build(@TempDir Path directory) {
    var shell = new Cli(directory, "");
    release = Path.of(shell.shell("'%s/e2e/release'".formatted(Cli.ROOT)).ok());
    program = directory;
    Path source = Cli.ROOT.resolve("e2e/src/test/java/dev/arkdb/e2e/upgrade/ReleasedProgram.java");
    shell.shell("javac -proc:none -cp '%s/lib/*' -d . '%s'".formatted(release, source)).ok();
  }

  private MemberProcess released(String name) {
    return set.add(name).runs(release.resolve("bin/ark"));
  }

  private Cli.Result releasedCli(String arguments) {
    return set.cli().shell("'%s/bin/ark' %s".formatted(release, arguments));
  }

  private Cli.Running startProgram(Path libraries, String collection) {
    return set.cli()
        .startShell(
            "exec java -Xmx64m -XX:TieredStopAtLevel=1 -cp '%s:%s/lib/*' %s %s %s stop"
                .formatted(
                    program,
                    libraries,
                    ReleasedProgram.class.getName(),
                    set.endpoints(),
                    collection));
  }

  private static void awaitProgress(Cli.Running... programs) throws IOException {
    for (Cli.Running each : programs) {
      long goal = each.out().lines().count() + 5;
      eventually("the program to count on")
          .failFast(() -> assertThat(each.process().isAlive()).as(each.err()).isTrue())
          .until(() -> each.out().lines().count() >= goal);
    }
  }

  private void restart(MemberProcess member, Path home) {
    assertThat(member.terminate()).isZero();
    member.runs(home.resolve("bin/ark")).start().awaitListening();
  }

  private static void assertRefusedByTheRelease(MemberProcess member) {
    assertThat(member.terminate()).isZero();
    assertThat(member.runs(release.resolve("bin/ark")).start().awaitExit()).isEqualTo(1);
    assertThat(member.log()).contains("is in format 3");
  }

  private void awaitTodaysLevel() {
    eventually("feature level 4").until(() -> set.awaitHealthy().getFeatureLevel() == 4);
  }

  @Test
  void aSetUpgradesOneMemberAtATimeUnderLoadWithNoErrorAndAnExactCounter() throws Exception {
    List<MemberProcess> members = Stream.of("a", "b", "c").map(this::released).toList();
    set.found(members);
    try (Cli.Running old = startProgram(release, "released");
        Cli.Running relinked = startProgram(TODAY, "relinked")) {
      awaitProgress(old, relinked);
      for (MemberProcess member : members.subList(0, 2)) {
        restart(member, TODAY);
        // In each mixture, a primary of either release must work.
        for (MemberProcess leader : List.of(member, members.get(2))) {
          set.awaitHealthy();
          releasedCli("step-down --to " + leader).ok();
          awaitProgress(old, relinked);
          assertThat(set.cli().run("status").ok())
              .containsPattern("Feature level 3. Release .*, which supports level 4: a")
              .containsPattern("which supports level 3: (b, )?c");
        }
      }
      // Until the level rises, a member can go back, on an empty directory.
      assertRefusedByTheRelease(members.get(0));
      members.get(0).wipe();
      members.get(0).start().awaitListening();
      set.cli().run("member", "add", members.get(0).spec()).ok();
      set.awaitHealthy();
      awaitProgress(old, relinked);
      for (MemberProcess member : List.of(members.get(0), members.get(2))) {
        restart(member, TODAY);
        set.awaitHealthy();
      }
      awaitTodaysLevel();
      awaitProgress(old, relinked);

      Files.createFile(set.scratch().resolve("stop"));
      assertExact(old, "released");
      assertExact(relinked, "relinked");
    }
    set.assertEqualData("released", "relinked");
    set.cli().run("verify", "--set").ok();
    assertThat(members).noneMatch(member -> member.log().contains("in doubt"));
    assertThat(set.status().getWarningsList()).isEmpty();
  }

  private void assertExact(Cli.Running counting, String collection) throws Exception {
    List<String> counts = counting.finish().ok().lines().toList();
    String stored = releasedCli("get " + collection + " count").ok();
    assertThat(counts).last().isEqualTo(stored);
    System.out.printf("The %s program counted to %s with no error.%n", collection, stored);
  }

  @Test
  @Tag("release")
  void theReleasedCommandLineRunsASetOfNewMembers() {
    List<MemberProcess> members =
        Stream.of("a", "b", "c").map(name -> set.add(name).start()).toList();
    members.forEach(MemberProcess::awaitListening);
    releasedCli("init " + members.get(0).spec() + " " + members.get(1).spec()).ok();
    releasedCli("member add " + members.get(2).spec()).ok();
    releasedCli("member set c --tag rack=7").ok();
    releasedCli("put c k v -w 3").ok();
    releasedCli("step-down").ok();

    assertThat(releasedCli("incr c n").ok()).isEqualTo("1");
    assertThat(releasedCli("scan c").ok()).containsPattern("k .*v");
    assertThat(releasedCli("watch c --after 0.0 --limit 2").ok()).contains("put");
    assertThat(releasedCli("status").ok()).contains("rack=7");
    releasedCli("backup all.ark").ok();
    releasedCli("restore all.ark --dir restored").ok();
    releasedCli("member remove a").ok();
    assertThat(releasedCli("get c k").ok()).isEqualTo("v");
    assertThat(set.status().getFeatureLevel()).isEqualTo(4);
  }

  @Test
  @Tag("release")
  void aReleasedMemberTakesNoPartInASetOfTodaysLevel() {
    set.found("a", "b", "c");
    awaitTodaysLevel();
    Cli cli = set.cli();
    MemberProcess newcomer = released("d").start();
    newcomer.awaitListening();
    assertThat(cli.run("member", "add", newcomer.spec()).failed(1))
        .contains("supports feature level 3", "Nothing changed", "Upgrade");
    assertThat(set.status().getMembersCount()).isEqualTo(3);

    MemberProcess downgraded =
        set.secondaries().stream()
            .filter(member -> !member.equals(newcomer))
            .findAny()
            .orElseThrow();
    assertRefusedByTheRelease(downgraded);

    downgraded.runs(TODAY.resolve("bin/ark")).start();
    set.awaitHealthy();
    cli.run("put", "c", "k", "v", "-w", "3").ok();
  }
}
