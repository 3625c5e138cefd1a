package dev.arkdb.e2e.goingback;

import static dev.arkdb.e2e.goingback.Numbers.HISTORY;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Older copies of members' directories, put back at the members' own addresses. */
@Tag("slow")
class PutBackTest {
  /** The second keeps each file's inode and birth time, and the third the mark's too. */
  private static final String REPLACE = "rm -r \"$DIR\"; cp -a \"$DIR.copy\" \"$DIR\"";

  private static final String OVERWRITE = "cp -a \"$DIR.copy/.\" \"$DIR\"";
  private static final String WHOLE_DISK = "rm -r \"$DIR\"; mv \"$DIR.copy\" \"$DIR\"";

  @RegisterExtension final LocalSet set = new LocalSet();
  @RegisterExtension final LocalSet other = new LocalSet();

  private void inDirectory(MemberProcess member, String script) {
    set.cliOf(member.address()).with("DIR", member.directory().toString()).shell(script).ok();
  }

  private void copy(MemberProcess member) {
    member.freeze();
    inDirectory(member, "cp -a \"$DIR\" \"$DIR.copy\"; ln -f \"$DIR\"/mark-* \"$DIR.copy\"");
    member.thaw();
  }

  private void assertAllAlike() {
    set.awaitHealthy();
    assertThat(set.cli().run("verify", "--set").ok()).contains("Every member holds the same data");
  }

  /** Gives the primary, which is stopped, the member that goes back, and the one that is behind. */
  private List<MemberProcess> loseTrackOfAWrite(String putBack, boolean handsOver) {
    set.found("a", "b", "c");
    MemberProcess primary = set.primary();
    MemberProcess reverted = set.secondaries().get(0);
    MemberProcess behind = set.secondaries().get(1);
    copy(reverted);
    behind.kill();
    set.cli().run("put", "c", "k", "confirmed").ok();
    if (handsOver) {
      set.cli().run("step-down", "--to", reverted.name()).ok();
    }
    primary.terminate();
    reverted.terminate();
    inDirectory(reverted, putBack);
    reverted.start().awaitListening();
    behind.start().awaitListening();
    return List.of(primary, reverted, behind);
  }

  @ParameterizedTest
  @ValueSource(strings = {REPLACE, OVERWRITE})
  void aCopyMakesNoMajorityAndHealsByItself(String putBack) throws IOException {
    List<MemberProcess> members = loseTrackOfAWrite(putBack, putBack.equals(REPLACE));
    MemberProcess reverted = members.get(1);

    assertThat(set.cli().run("put", "c", "other", "v").failed(1)).contains("primary");
    assertThat(set.cli().run("status").out())
        .contains("is in doubt", "Start the voters that are down");
    assertThat(
            set.cliOf(reverted.address())
                .run("get", "c", "k", "-r", "local", "--timeout", "1s")
                .exitCode())
        .isOne();
    assertThat(reverted.metric("ark_in_doubt", "")).isOne();

    members.get(0).start();
    assertAllAlike();
    assertThat(set.cli().run("get", "c", "k").ok()).isEqualTo("confirmed");
    assertThat(set.status().getWarningsList()).isEmpty();
    assertThat(set.status().getTerm()).isLessThan(100);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Tag("release")
  void aWitnessThatReturnsTooLateSavesWhatWasLostAndTheSetSaysSo(boolean handsOver)
      throws IOException {
    MemberProcess witness = loseTrackOfAWrite(WHOLE_DISK, handsOver).get(0);
    set.client().collection("c").put("other", "new life");

    witness.start();

    eventually("the loss to be reported")
        .until(
            () -> set.status().getWarningsList().toString().contains("confirmed writes were lost"));
    eventually("the term to jump").until(() -> set.status().getTerm() > 1_000_000);
    assertAllAlike();
    assertThat(set.cli().run("rollbacks").ok()).contains("confirmed");
    assertThat(set.cli().run("get", "c", "other").ok()).isEqualTo("new life");
    set.cli().shell("ark rollbacks -o json | ark batch -").ok();
    assertThat(set.cli().run("get", "c", "k").ok()).isEqualTo("confirmed");
    assertThat(witness.metric("ark_writes_lost_timestamp_seconds", "")).isPositive();
  }

  @Test
  @Tag("release")
  void withEveryDirectoryPutBackTheSetSaysSoAndNoNumberComesAgain() {
    List<MemberProcess> members = set.found("a", "b", "c");
    set.cli().run("collection", "set", HISTORY, "--history").ok();
    set.cli().run("put", HISTORY, "k", "kept", "-w", "3").ok();
    members.forEach(this::copy);
    Numbers lost = Numbers.drawFrom(set.client(), "lost");
    for (int life = 0; life < 2; life++) {
      LocalSet.killAll(members);
      members.forEach(member -> inDirectory(member, REPLACE));
      members.forEach(MemberProcess::start);

      assertThat(set.client().collection(HISTORY).get("k").orElseThrow().text()).isEqualTo("kept");
      Numbers next = Numbers.drawFrom(set.client(), "new");
      assertAllAlike();
      next.assertPast(lost, set.cli());
      assertThat(set.cli().run("status").ok()).contains("put back in time");
      lost = next;
    }
  }

  @Test
  void restartsRenamesAndNewOwnersRaiseNoDoubt() {
    List<MemberProcess> members = set.found("a", "b", "c");
    set.cli().run("put", "c", "k", "v", "-w", "3").ok();
    members.get(0).terminate();
    LocalSet.killAll(members.subList(1, 3));
    for (MemberProcess member : members) {
      inDirectory(
          member,
          "mv \"$DIR\" \"$DIR.away\"; mv \"$DIR.away\" \"$DIR\"; chown -R \"$(id -u)\" \"$DIR\";"
              + " chmod -R g+rw \"$DIR\"; find \"$DIR\" -exec touch {} +");
    }
    members.forEach(MemberProcess::start);

    assertAllAlike();
    assertThat(members).noneMatch(member -> member.log().contains("doubt"));
    assertThat(set.status().getWarningsList()).isEmpty();
  }

  @Test
  @Tag("release")
  void aCopyOfTheOnlyVoterServesNobodyUntilTheMoveIsRecorded() {
    MemberProcess original = set.found("a").get(0);
    set.cli().run("put", "c", "k", "v").ok();
    MemberProcess copy = set.copy(original, "copy");
    original.kill();
    String command = "ark member set a --address " + copy.address();

    // It must not forget, once it has been primary, that it is a copy.
    for (int start = 0; start < 2; start++) {
      copy.start();
      eventually("a primary")
          .until(() -> copy.view().filter(view -> !view.getPrimary().isEmpty()).isPresent());
      assertThat(set.cli().run("put", "c", "k", "x", "--timeout", "2s").failed(1))
          .contains(command);
      copy.terminate();
    }

    copy.start().awaitListening();
    set.cli().shell(command).ok();
    assertThat(set.cli().run("get", "c", "k").ok()).isEqualTo("v");
    set.cli().run("put", "c", "k", "x").ok();
  }

  @Test
  void theOnlyVoterItselfGoesOnAtAnotherPort() {
    MemberProcess moved = set.move(set.found("a").get(0)).start();
    set.clientOf(moved).collection("c").put("k", "v");
    assertThat(moved.log()).doesNotContain("doubt");
  }

  @Test
  @Tag("release")
  void aMemberWhoseRowsDifferStopsServingUntilItIsRebuilt() throws IOException {
    set.found("a", "b", "c");
    set.cli().run("put", "c", "k", "right", "-w", "3").ok();
    // Another set gives the same GTID to other data, and so its rows pass every check of the files.
    MemberProcess donor = other.found("donor").get(0);
    while (other.awaitHealthy().getTerm() < set.status().getTerm()) {
      donor.terminate();
      donor.start();
    }
    other.cli().run("put", "c", "k", "wrong").ok();
    donor.terminate();
    MemberProcess victim = set.secondaries().get(0);
    victim.terminate();
    inDirectory(
        victim,
        "rows=$(echo \"$DIR\"/collections-*); rm -r \"$rows\"; cp -a '%s'/collections-* \"$rows\""
            .formatted(donor.directory()));
    victim.start();
    set.awaitHealthy();

    assertThat(set.cli().run("verify", "--set").failed(5))
        .contains("data of " + victim + " differs");
    eventually("it to stop serving").until(() -> victim.metric("ark_data_differs", "") == 1);
    victim.terminate();
    victim.start().awaitListening();
    assertThat(
            set.cliOf(victim.address())
                .run("get", "c", "k", "-r", "local", "--timeout", "1s")
                .failed(1))
        .contains("differs");
    assertThat(set.cliOf(victim.address()).run("backup", "wrong.ark", "--allow-stale").failed(1))
        .contains("differs");
    eventually("a warning")
        .until(
            () -> set.cli().run("status").ok().contains("Warning: The data of member " + victim));

    victim.wipe();
    assertThat(set.cli().run("verify", "--set", "--timeout", "2s").failed(1))
        .contains(victim + " was not compared");
    victim.start().awaitListening();
    set.cli().run("member", "add", victim.spec()).ok();
    assertAllAlike();
    assertThat(set.status().getWarningsList()).isEmpty();
  }
}
