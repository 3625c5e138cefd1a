package dev.arkdb.e2e.goingback;

import static dev.arkdb.e2e.goingback.Numbers.HISTORY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Lock;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** No version, revision or fencing token is given out twice. */
@Tag("slow")
class NumbersTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private Numbers draw(String value) {
    return Numbers.drawFrom(set.client(), value);
  }

  private void foundOn(MemberProcess member) {
    member.start().awaitListening();
    set.cli().run("init", member.spec()).ok();
    assertThat(set.awaitHealthy().getWarningsList()).isEmpty();
  }

  @Test
  @Tag("release")
  void twoRestoresOfOneBackupEachJumpPastAllThatCameBeforeAndKeepTheHistory() {
    MemberProcess member = set.found("old").get(0);
    Cli cli = set.cli();
    cli.run("collection", "set", HISTORY, "--history").ok();
    Numbers kept = draw("kept");
    cli.run("backup", "all.ark").ok();
    // Both are restored before either is founded, and so before the first has given out anything.
    List<MemberProcess> lives = List.of(set.add("first"), set.add("second"));
    lives.forEach(life -> cli.run("restore", "all.ark", "--dir", life.directory().toString()).ok());

    Numbers lost = draw("lost");
    long lateRevision = beginLateHistory();
    for (MemberProcess life : lives) {
      member.kill();
      member = life;
      foundOn(life);
      Numbers next = draw("new");
      next.assertPast(lost, set.cli());
      assertThat(set.cli().shell("ark get config k --revision " + kept.revision()).ok())
          .isEqualTo("kept");
      long late = beginLateHistory();
      assertThat(late).isGreaterThan(lateRevision + 1_000);
      lateRevision = late;
      lost = next;
    }
  }

  /** Gives the first revision of a history that the backup does not have. */
  private long beginLateHistory() {
    set.cli().run("collection", "set", "late", "--history").ok();
    ArkCollection late = set.client().collection("late");
    late.put("k", "v");
    return late.get("k").orElseThrow().revision();
  }

  @Test
  void aRecoveredSetJumpsPastWhatItsSurvivorMissed() {
    set.found("a", "b", "c");
    set.cli().run("collection", "set", HISTORY, "--history").ok();
    set.cli().run("put", HISTORY, "k", "kept", "-w", "3").ok();
    String setId = set.status().getSetId();
    MemberProcess survivor = set.secondaries().get(0);
    survivor.kill();
    Numbers lost = draw("lost");
    Cli cli = set.cli();
    LocalSet.killAll(set.running());

    cli.run("recover", "--dir", survivor.directory().toString(), "--confirm", setId).ok();
    foundOn(survivor);

    draw("new").assertPast(lost, set.cli());
  }

  @Test
  void deletingWhatHoldsANumberDoesNotBringItBack() {
    set.found("a");
    Cli cli = set.cli();
    cli.run("collection", "set", HISTORY, "--history").ok();
    Numbers before = draw("v");
    ArkCollection locks = set.client().collection("ark.locks");
    long token = before.token();
    for (Runnable reset :
        List.<Runnable>of(
            () -> cli.run("drop", "ark.locks").ok(),
            () -> locks.delete("\0"),
            () -> locks.put("\0", "0"))) {
      reset.run();
      try (Lock lock = set.client().lock("job", Duration.ofSeconds(30))) {
        assertThat(lock.token()).isEqualTo(++token);
      }
    }
    cli.shell(
            "ark drop config; ark collection set config --no-history; ark collection set config"
                + " --history")
        .ok();

    assertThat(draw("v").revision()).isGreaterThan(before.revision() + 1);
  }
}
