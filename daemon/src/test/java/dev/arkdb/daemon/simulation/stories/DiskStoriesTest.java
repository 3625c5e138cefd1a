package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.ReadConcern.LINEARIZABLE;
import static dev.arkdb.daemon.simulation.Scenario.commit;
import static dev.arkdb.daemon.simulation.Scenario.voter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.World;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a set does when its disks are slow, or short of room. */
class DiskStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  private void stall(Host host) {
    host.storage.commitsAllowed = 0;
    host.storage.working = true;
  }

  @Test
  void aPrimaryWhoseStorageStallsHoldsWritesBackAndStays() {
    stall(a);
    set.put(a, "k", "v", "majority");

    set.run(15_000);
    a.storage.commitsAllowed = Long.MAX_VALUE;

    assertThat(set.commitPut(a, "k", "w").term()).isEqualTo(1);
  }

  @Test
  void oneThatIsBusyAndGetsNowhereMakesWayInTheEndAndDoesNotStandAgain() {
    set.succeed(set.reconfigure(a, World.member(a, true, 5), voter(b), voter(c)));
    stall(a);
    set.put(a, "k", "v", "majority");

    set.run(70_000);

    assertThat(set.commitPut(set.world.primary(), "k", "w").term()).isEqualTo(2);
    assertThat(a.replica.status().self().note()).contains("slower than the writes");
  }

  @Test
  void aMemberWhoseStorageTakesNoCommitsDoesNotStandThoughNoneWaits() {
    set.succeed(set.reconfigure(a, World.member(a, true, 9), World.member(b, true, 5), voter(c)));
    set.run(1_000);
    stall(b);
    set.run(4_000);

    set.kill(a);
    set.runUntil(() -> b.isPrimary() || c.isPrimary());

    assertThat(c.isPrimary()).isTrue();
    assertThat(b.replica.status().self().note()).contains("slower than the writes");
  }

  @Test
  void aPrimaryWhoseSecondariesStallStays() {
    List.of(b, c).forEach(this::stall);
    for (int i = 0; i < 200; i++) {
      set.put(a, "k" + i, "v".repeat(100), "1");
      set.run(10);
    }
    Gtid stuck = commit(a);

    set.run(15_000);
    assertThat(commit(a)).isEqualTo(stuck).isLessThan(Scenario.last(a));
    List.of(b, c).forEach(host -> host.storage.commitsAllowed = Long.MAX_VALUE);

    assertThat(set.commitPut(a, "k", "w").term()).isEqualTo(1);
  }

  @Test
  void aPrimaryThatIsNearlyFullHandsOverToAMemberWithRoomAndGoesOnCopying() {
    b.storage.nearlyFull = true;
    set.run(500);
    a.storage.nearlyFull = true;

    set.runUntil(c::isPrimary);

    assertThat(set.succeed(set.put(c, "k", "v", "3")).version().term()).isEqualTo(2);
    assertThat(a.replica.status().self().note())
        .startsWith("Its disk is full")
        .contains("Delete keys");
  }

  @Test
  void aDiskThatHangsIsReportedThoughItIsAlsoNearlyFull() {
    c.storage.nearlyFull = true;
    c.storage.commitsAllowed = 0;
    set.commitPut(a, "k", "v");

    set.run(15_000);

    assertThat(c.replica.status().self().note()).startsWith("Its disk does not finish");
  }

  @Test
  void whenAllAreNearlyFullTheyElectAPrimaryThatTakesDeletesAlone() {
    set.commitPut(a, "k", "v");
    List.of(a, b, c).forEach(host -> host.storage.nearlyFull = true);
    set.kill(a);
    set.runUntil(() -> b.isPrimary() || c.isPrimary());
    set.run(3_000);
    Host primary = set.world.primary();

    var refused = set.await(set.put(primary, "other", "v", "majority"));
    set.succeed(set.write(primary, set.proposal("k", new Command.Delete(), null, "majority")));

    assertThat(refused.problem()).isEqualTo(Reply.Problem.NO_ROOM);
    assertThat(refused.message()).contains("takes only deletes", "Nothing was written");
    assertThat(set.get(primary, "k", LINEARIZABLE)).isEmpty();
    assertThat(set.get(primary, "other", LINEARIZABLE)).isEmpty();
  }

  @Test
  void aSnapshotWaitsForRoomAndIsNotBegunAgain() {
    set.kill(c);
    set.run(2_000);
    IntStream.range(0, 3 * Scenario.OPLOG_ENTRIES).forEach(i -> set.commitPut(a, "k" + i, "v"));
    c.start();
    set.runUntil(() -> set.count(c, Effects.Event.COPYING_SNAPSHOT) == 1);
    c.storage.full = true;

    set.run(20_000);
    assertThat(set.count(c, Effects.Event.INSTALLED_SNAPSHOT)).isZero();
    c.storage.full = false;
    set.runUntil(() -> commit(c).equals(commit(a)));

    assertThat(set.count(c, Effects.Event.COPYING_SNAPSHOT)).isOne();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNewcomerTakesASnapshotIfThatIsSmallerThanTheLog(boolean overwrites) {
    var roomy = new Scenario(4 * Scenario.RETRIES, "here", "here");
    Host first = roomy.at("A");
    Host newcomer = roomy.at("B");
    roomy.found(List.of(voter(first)));
    IntStream.range(0, 3 * Scenario.RETRIES)
        .forEach(i -> roomy.commitPut(first, overwrites ? "k" : "k" + i, "v"));

    roomy.succeed(roomy.reconfigure(first, voter(first), Scenario.learner(newcomer)));
    roomy.runUntil(() -> commit(newcomer).equals(commit(first)));

    assertThat(first.storage.base()).isEqualTo(Gtid.ZERO);
    assertThat(roomy.count(newcomer, Effects.Event.INSTALLED_SNAPSHOT))
        .isEqualTo(overwrites ? 1 : 0);
    assertThat(newcomer.storage.rows()).isEqualTo(first.storage.rows());
  }
}
