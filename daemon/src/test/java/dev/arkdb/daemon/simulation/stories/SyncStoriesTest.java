package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.ReadConcern.LOCAL;
import static dev.arkdb.daemon.simulation.Scenario.OPLOG_ENTRIES;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.commit;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.sentBy;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Rules S1 to S6 of docs/internals/protocol.md, and the choice of a source. */
class SyncStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  @Test
  void s1MissingBatchIsNoticedAndFetchedAgain() {
    var lost = set.trap(sentTo(c).and(any(Message.Batch.class)));
    set.commitPut(a, "first", "v");
    lost.lift();
    set.succeed(set.put(a, "second", "v", "3"));
    assertThat(set.get(c, "first", LOCAL)).isEqualTo("v");
  }

  @Test
  void s2SourceThatLostItsUnsyncedTailCutsNothing() {
    set.cut(a, c);
    set.runUntil(() -> b.equals(set.sourceOf(c)));
    b.hangDisk(true);
    Gtid written = set.commitPut(a, "k", "v");
    var mismatches = set.observe(sentTo(c).and(any(Message.Mismatch.class)));
    set.letStand(a);
    set.cut(a, b);
    set.trap(sentBy(b).and(any(Message.Heartbeat.class)));
    b.crash(0);
    b.start();
    set.trap(sentTo(b).and(any(Message.Batch.class)));
    set.run(2_000);

    assertThat(mismatches).isNotEmpty();
    assertThat(last(c)).isEqualTo(written);
  }

  @Test
  void s3DeadBranchOfAHigherTermCutsNothingCommitted() {
    var five = Scenario.of(5);
    Host first = five.at("A");
    Host slow = five.at("B");
    Host dead = five.at("E");
    five.letStand(dead);
    five.isolate(first);
    Gtid written = five.succeed(five.put(first, "k", "v", "1")).version();
    five.elect(dead);
    five.isolate(dead);
    five.kill(first);
    five.letStand(first);
    var behind = five.trap(sentTo(slow).and(any(Message.Batch.class)));
    first.start();
    five.hosts.subList(1, 4).forEach(host -> five.join(first, host));
    five.runUntil(() -> commit(first).term() == 3);
    five.trap(
        sentTo(slow)
            .and(
                packet ->
                    packet.message() instanceof Message.Batch batch
                        && batch.entries().stream().anyMatch(entry -> entry.gtid().term() == 3)));
    behind.lift();
    five.runUntil(() -> commit(slow).equals(written));

    five.isolate(slow);
    five.join(slow, dead);
    var mismatches = five.observe(sentBy(dead).and(sentTo(slow)).and(any(Message.Mismatch.class)));
    five.run(4_000);
    assertThat(mismatches).isNotEmpty();
    assertThat(last(dead)).isEqualTo(new Gtid(2, 0));
    assertThat(last(slow)).isEqualTo(written);
  }

  @Test
  void s4TwoMembersDoNotPullFromEachOtherInARing() {
    set.cut(a, c);
    set.run(2_000);
    assertThat(set.sourceOf(c)).isEqualTo(b);

    set.isolate(a);
    set.runUntil(() -> b.isPrimary() || c.isPrimary());
    assertThat(set.commitPut(set.world.primary(), "k", "v").term()).isGreaterThan(1);
  }

  @Test
  void s4MemberLeavesASourceThatHeartbeatsButDoesNotServe() {
    set.trap(sentBy(a).and(sentTo(c)).and(any(Message.Batch.class)));
    set.succeed(set.put(a, "k", "v", "3"));
    assertThat(set.sourceOf(c)).isEqualTo(b);
  }

  @Test
  void s5SlowMemberCatchesUpWithOneSnapshotWhileWritesGoOn() {
    set.kill(c);
    set.run(2_000);
    IntStream.range(0, 3 * OPLOG_ENTRIES).forEach(i -> set.commitPut(a, "k" + i, "old"));
    c.start();
    for (int i = 0; !last(c).equals(last(a)) && i < 1_000; i++) {
      set.commitPut(a, "k" + i * 37 % 96, "new" + i);
      set.run(3);
    }
    set.run(100);

    assertThat(set.count(c, Effects.Event.COPYING_SNAPSHOT)).isEqualTo(1);
    assertThat(c.storage.rows())
        .isEqualTo(a.storage.rows())
        .hasSize(96)
        .anySatisfy((key, row) -> assertThat(row.value().toString()).startsWith("new"));
  }

  @Test
  void s5SnapshotIsNotInstalledAtAnOlderPointThanItsRows() {
    set.kill(c);
    set.run(2_000);
    IntStream.range(0, 3 * OPLOG_ENTRIES).forEach(i -> set.commitPut(a, "k" + i, "old"));
    // The last commit is never synced by itself, so the source forgets it when it crashes.
    set.commitPut(a, "k0", "new");
    assertCopyStartsAgainAfterItsSourceCrashes();
  }

  @Test
  void s5CopyStartsAgainIfItsSourceFallsBackBehindItsGoal() {
    set.kill(c);
    set.run(2_000);
    // One row, so that the first part names the goal and the later ones bring the entries.
    IntStream.range(0, 3 * OPLOG_ENTRIES).forEach(i -> set.commitPut(a, "k", "v" + i));
    assertCopyStartsAgainAfterItsSourceCrashes();
  }

  private void assertCopyStartsAgainAfterItsSourceCrashes() {
    set.kill(b);
    var parts = set.observe(any(Message.SnapshotPart.class));
    c.start();
    set.runUntil(() -> parts.size() == 2);
    a.crash(0);
    a.start();
    set.runUntil(() -> set.count(c, Effects.Event.INSTALLED_SNAPSHOT) == 1);

    assertThat(set.count(c, Effects.Event.COPYING_SNAPSHOT)).isEqualTo(2);
    assertThat(c.storage.rows()).isEqualTo(a.storage.rows());
  }

  /** What storage keeps of such a truncation is tested with the real store. */
  @Test
  void s6RollbackRemovesOnlyTheDeadBranch() {
    set.commitPut(a, "kept", "v");
    set.isolate(a);
    set.succeed(set.put(a, "doomed", "v", "1"));
    set.elect(b);
    set.healAndSettle();

    assertThat(set.count(a, Effects.Event.ROLLED_BACK)).isEqualTo(1);
    assertThat(set.get(a, "kept", LOCAL)).isEqualTo("v");
    assertThat(set.get(a, "doomed", LOCAL)).isEmpty();
  }

  @Test
  void s4MemberLeavesARelayWhoseStorageHasStopped() {
    var sites = new Scenario("one", "two", "two").found();
    Host relay = sites.at("B");
    Host behindIt = sites.at("C");
    assertThat(sites.sourceOf(behindIt)).isEqualTo(relay);

    relay.storage.commitsAllowed = 0;
    relay.storage.working = true;
    sites.commitPut(sites.at("A"), "k", "v");
    sites.run(5_000);

    assertThat(sites.sourceOf(behindIt)).isEqualTo(sites.at("A"));
  }

  @Test
  void oneCopyOfTheLogCrossesToEachOtherDataCenter() {
    var nine =
        new Scenario("one", "one", "one", "two", "two", "two", "three", "three", "three").found();
    var crossing =
        nine.observe(
            any(Message.Batch.class)
                .and(packet -> !packet.from().dataCenter.equals(packet.to().dataCenter)));
    IntStream.range(0, 20).forEach(i -> nine.succeed(nine.put(nine.at("A"), "k", "v", "9")));

    assertThat(crossing)
        .flatExtracting(packet -> ((Message.Batch) packet.message()).entries())
        .hasSize(2 * 20);
    assertThat(nine.hosts.subList(1, 3)).allMatch(host -> nine.at("A").equals(nine.sourceOf(host)));

    nine.kill(nine.at("D"));
    nine.succeed(nine.put(nine.at("A"), "k", "v", "8"));
    nine.run(1_000);
    assertThat(nine.sourceOf(nine.at("F"))).isEqualTo(nine.at("E"));
  }
}
