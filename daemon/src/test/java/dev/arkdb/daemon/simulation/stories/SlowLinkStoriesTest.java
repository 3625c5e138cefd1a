package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.simulation.Scenario.OPLOG_ENTRIES;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.commit;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.vote;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Network;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Scenario;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Rules S7 and S8 of docs/internals/protocol.md, and the pace of rule A8. */
class SlowLinkStoriesTest {
  /** Eight timeouts at a bandwidth of 1,000. */
  private static final String LARGE = "x".repeat(8_000);

  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  @Test
  void s8EntryThatOutlastsEveryTimerIsSentOnceAndConfirmed() {
    set.world.network.limit(1_000);
    var batches =
        set.observe(
            packet ->
                packet.message() instanceof Message.Batch batch && !batch.entries().isEmpty());

    set.commitPut(a, "k", LARGE);

    assertThat(batches).extracting(Network.Packet::to).containsExactlyInAnyOrder(b, c);
    assertThat(set.hosts).allSatisfy(host -> assertThat(vote(host)).isEqualTo(1));
  }

  @Test
  void s8OneSlowMemberGetsPastALargeEntry() {
    set.world.network.path(a, c).bandwidth = 1_000;
    set.world.network.path(b, c).bandwidth = 1_000;
    set.commitPut(a, "k", LARGE);
    Gtid after = set.commitPut(a, "small", "v");

    assertThat(set.runUntil(() -> commit(c).equals(after))).isBetween(8_000L, 9_500L);
  }

  @Test
  void s8SnapshotPartThatIsStillArrivingIsNotAskedForAgain() {
    set.kill(c);
    set.run(2_000);
    set.commitPut(a, "k", LARGE);
    IntStream.range(0, 3 * OPLOG_ENTRIES).forEach(i -> set.commitPut(a, "l", "v" + i));
    set.world.network.limit(1_000);
    var requests = set.observe(any(Message.SnapshotRequest.class));
    c.start();

    set.runUntil(() -> set.count(c, Effects.Event.INSTALLED_SNAPSHOT) == 1);

    assertThat(set.count(c, Effects.Event.COPYING_SNAPSHOT)).isEqualTo(1);
    assertThat(requests).extracting(Network.Packet::message).doesNotHaveDuplicates();
  }

  @Test
  void s8MemberBehindARelayFinishesTheEntryThatItHasBegun() {
    var sites = new Scenario("here", "here", "there", "there", "there").found();
    sites.world.network.limit(1_500);

    sites.succeed(sites.put(sites.at("A"), "k", LARGE, "5"));

    assertThat(sites.hosts).allSatisfy(host -> assertThat(vote(host)).isEqualTo(1));
  }

  @Test
  void s8PrimaryWhoseOwnLinksCrawlMakesWayInTheEnd() {
    set.world.network.path(a, b).bandwidth = 10;
    set.world.network.path(a, c).bandwidth = 10;
    set.put(a, "k", LARGE, "majority");
    set.run(29_000);
    assertThat(a.isPrimary()).isTrue();

    set.runUntil(() -> !a.isPrimary());
  }

  @Test
  void s7SourceQueuesOneBatchAtATime() {
    set.world.network.limit(1_000);
    var batches = set.observe(any(Message.Batch.class).and(Scenario.sentTo(b)));

    IntStream.range(0, 5).forEach(i -> set.put(a, "k" + i, "v", "1"));
    set.run(200);

    assertThat(last(a).opid() - last(b).opid()).isEqualTo(5);
    assertThat(batches).hasSize(1);
  }

  @Test
  void a8PrimaryTakesWritesAtThePaceOfItsCommits() {
    long quick = mostUncommittedOver(2_000);
    set.world.network.limit(1_000);
    mostUncommittedOver(10_000);

    assertThat(quick).isGreaterThan(Scenario.MAX_BACKLOG / 2);
    assertThat(mostUncommittedOver(5_000)).isLessThan(1_000);
  }

  @Test
  void requestsThatNobodyWaitsForEndLongBeforeTheirDeadlines() {
    set.kill(c);
    var write = set.put(a, "k", "v", "3");
    var read = new Outcome<View>();
    b.handle(() -> b.replica.read(ReadConcern.LOCAL, new Gtid(9, 9), Long.MAX_VALUE, read));
    set.run(100);
    assertThat(List.of(write, read)).noneMatch(Outcome::isOver);

    write.abandon();
    read.abandon();

    assertThat(set.runUntil(() -> write.isOver() && read.isOver())).isLessThan(200);
  }

  private long mostUncommittedOver(int millis) {
    long most = 0;
    for (int elapsed = 0; elapsed < millis; elapsed += 10) {
      for (int writes = 0; writes < 20 && a.replica.takesWrites(); writes++) {
        set.put(a, "k", "v", "majority");
      }
      most = Math.max(most, a.storage.log().tailWeight());
      set.run(10);
    }
    return most;
  }
}
