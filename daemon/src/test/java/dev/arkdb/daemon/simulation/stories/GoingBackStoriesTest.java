package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.MemoryStorage;
import dev.arkdb.daemon.simulation.Scenario;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Directories that are put back from older copies, and data that differs. */
class GoingBackStoriesTest {
  private Scenario set;
  private Host a;
  private Host b;
  private Host c;

  private void found(int voters) {
    set =
        new Scenario(
                Release.LEVEL,
                Scenario.OPLOG_ENTRIES,
                Collections.nCopies(voters, "here").toArray(String[]::new))
            .found();
    a = set.at("A");
    b = set.at("B");
    c = set.at("C");
  }

  private static MemoryStorage copyOf(Host host) {
    return host.storage.copiedTo(host);
  }

  private void putBack(Host host, MemoryStorage copy, boolean signed) {
    set.kill(host);
    set.world.putBack(host, copy, signed);
    host.start();
  }

  private static boolean isInDoubt(Host host) {
    return host.storage.log().notes().has(MemberNotes.Flag.IN_DOUBT);
  }

  private List<String> warnings() {
    return set.world.primary().replica.status().warnings();
  }

  /** A and B confirm a write and stop. B comes back without it, beside C, which never had it. */
  private void loseTrackOfAWrite(boolean signed, int handovers) {
    found(3);
    MemoryStorage copy = copyOf(b);
    set.kill(c);
    set.commitPut(a, "k", "confirmed");
    for (int i = 0; i < handovers; i++) {
      set.succeed(set.stepDown(set.world.primary(), ""));
      set.run(500);
    }
    set.commitPut(set.world.primary(), "later", "");
    a.crash(1);
    if (!signed) {
      set.world.invariants.expectLoss(false);
    }
    putBack(b, copy, signed);
    c.start();
    set.run(15_000);
  }

  @Test
  void r1r3ACopyMakesNoMajorityAndHealsWhenTheOthersDo() {
    loseTrackOfAWrite(true, 1);
    assertThat(set.world.primary()).isNull();
    assertThat(set.await(set.read(b, "k", ReadConcern.LOCAL, Gtid.ZERO)).message())
        .contains("in doubt");

    set.healAndSettle();

    assertThat(isInDoubt(b)).isFalse();
    assertThat(set.get(b, "k", ReadConcern.MAJORITY)).isEqualTo("confirmed");
    assertThat(warnings()).isEmpty();
  }

  @Test
  void r2TheOthersNoticeADiskThatGivesNoSignAlsoAfterARestart() {
    found(3);
    MemoryStorage copy = copyOf(b);
    set.succeed(set.put(a, "k", "v", "3"));
    set.run(1_500);
    List.of(a, c).forEach(host -> host.crash(1));
    putBack(b, copy, false);

    set.healAndSettle();

    assertThat(set.count(b, Effects.Event.IN_DOUBT)).isOne();
    assertThat(isInDoubt(b)).isFalse();
  }

  @Test
  void r4DoubtLastsUntilAnEntryHasCommittedWithoutTheMember() {
    found(3);
    MemoryStorage copy = copyOf(b);
    Scenario.Trap slow = set.trap(sentTo(c).and(any(Message.Batch.class)));
    putBack(b, copy, true);
    set.run(900);
    assertThat(last(b)).isEqualTo(last(a));
    assertThat(isInDoubt(b)).isTrue();

    slow.lift();
    set.runUntil(() -> !isInDoubt(b));
    assertThat(a.isPrimary()).isTrue();
  }

  @Test
  void r5r6WithAllInDoubtTheSetWaitsForEveryVoterAndJumpsFromTheLatestLog() {
    found(3);
    List<MemoryStorage> early = List.of(copyOf(a), copyOf(b));
    set.succeed(set.put(a, "k", "latest", "3"));
    MemoryStorage late = copyOf(c);
    Gtid lost = set.commitPut(a, "k", "lost");
    set.world.invariants.expectLoss(true);
    set.kill(c);
    putBack(a, early.get(0), true);
    putBack(b, early.get(1), true);
    set.run(15_000);
    assertThat(set.world.primary()).isNull();

    putBack(c, late, true);
    set.runUntil(() -> set.world.primary() != null);
    assertThat(warnings()).singleElement().asString().contains("put back in time");
    set.healAndSettle();

    assertThat(set.get(a, "k", ReadConcern.MAJORITY)).isEqualTo("latest");
    assertThat(set.commitPut(set.world.primary(), "k", "new").term()).isGreaterThan(1_000_000);
    assertThat(set.await(set.read(a, "k", ReadConcern.LOCAL, lost)).problem())
        .isEqualTo(Reply.Problem.REFUSED);
    assertThat(warnings()).singleElement().asString().contains("put back in time");
  }

  @Test
  void r5OneOfTwoVotersInDoubtHasLostNothing() {
    found(2);
    MemoryStorage copy = copyOf(b);
    set.commitPut(a, "k", "v");
    putBack(b, copy, true);

    set.runUntil(() -> !isInDoubt(b));

    assertThat(set.commitPut(set.world.primary(), "k", "w").term()).isLessThan(10);
    assertThat(warnings()).isEmpty();
  }

  /** With one handover both lives use term 2. With three, the witness has the latest log. */
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3})
  void r7r8AWitnessGivesWayToTheMajorityThatHasGoneOn(int handovers) {
    loseTrackOfAWrite(false, handovers);
    var put = new Command.Operation(Bytes.utf8("k"), new Command.Put(Bytes.utf8("new life")), null);
    var unaware = new Proposal(new Command(List.of(put)), WriteConcern.MAJORITY, null, Gtid.ZERO);
    set.succeed(set.write(set.world.primary(), unaware));

    a.start();
    set.run(10_000);

    assertThat(set.get(a, "k", ReadConcern.MAJORITY)).isEqualTo("new life");
    assertThat(a.storage.rows()).isEqualTo(b.storage.rows());
    assertThat(last(a).term()).isGreaterThan(1_000_000);
    assertThat(warnings()).singleElement().asString().contains("confirmed writes were lost");
  }

  @Test
  void r9APrimaryWhoseDataDiffersStepsDownAndServesNothing() {
    found(3);
    set.commitPut(a, "k", "v");
    set.world.invariants.damage(a);

    set.run(65_000);

    assertThat(set.world.primary()).isIn(b, c);
    assertThat(set.await(set.read(a, "k", ReadConcern.LOCAL, Gtid.ZERO)).message())
        .contains("differs");
    assertThat(warnings()).singleElement().asString().contains("member A differs");
  }

  @Test
  void r10ACopyOfTheOnlyVoterTakesNoWritesUntilItsMoveIsRecorded() {
    found(1);
    set.kill(a);
    set.world.invariants.expectLoss(true);
    Host twin = set.world.copy(a);
    putBack(twin, copyOf(twin), true);
    set.runUntil(twin::isPrimary);
    assertThat(set.await(set.put(twin, "k", "v", "majority")).message()).contains("--address B");

    set.run(100);
    set.succeed(set.readdress(twin, "A", "B"));
    set.commitPut(twin, "k", "v");
  }
}
