package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.Reply.Problem.REFUSED;
import static dev.arkdb.daemon.consensus.contract.Reply.Problem.UNAVAILABLE;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.configuration;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.sentBy;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static dev.arkdb.daemon.simulation.Scenario.vote;
import static dev.arkdb.daemon.simulation.Scenario.voter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.World;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Rules M8 and M9 of docs/internals/protocol.md. */
class IdentityStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  @Test
  void m8CopyNeverMakesAMajority() {
    Host twin = set.world.copy(b);
    var toTwin = set.observe(sentTo(twin));
    set.kill(b);
    set.kill(c);

    assertThat(set.await(set.put(a, "k", "v", "majority")).succeeded()).isFalse();
    set.run(10_000);
    assertThat(set.world.primary()).isNull();
    assertThat(toTwin).isEmpty();
  }

  @Test
  void m8CopyOfEveryMemberDisturbsNobodyAndIsShown() {
    List<Host> twins = List.of(set.world.copy(a), set.world.copy(b), set.world.copy(c));
    set.run(10_000);
    set.commitPut(a, "k", "v");

    assertThat(set.hosts).allSatisfy(host -> assertThat(vote(host)).isOne());
    assertThat(twins).noneMatch(Host::isPrimary);
    assertThat(a.replica.status().warnings())
        .hasSize(3)
        .anySatisfy(text -> assertThat(text).contains("copy of member A runs at D", "at A."))
        .anySatisfy(text -> assertThat(text).contains("copy of member B runs at E", "at B."));
    assertThat(twins.get(1).replica.status().self().note()).contains("copy", "answers at B");
    assertThat(set.await(set.read(twins.get(1), "k", ReadConcern.LOCAL, Gtid.ZERO)).problem())
        .isEqualTo(UNAVAILABLE);

    twins.forEach(set::kill);
    set.run(3_000);
    assertThat(a.replica.status().warnings()).isEmpty();
  }

  @Test
  void m8RestartIsNotTakenForACopy() {
    set.kill(b);
    b.start();
    for (int step = 0; step < 300; step++) {
      set.run(10);
      assertThat(a.replica.status().warnings()).isEmpty();
    }
    assertThat(set.succeed(set.put(a, "k", "v", "3")).version()).isEqualTo(last(b));
  }

  @Test
  void m8AcknowledgementFromAnotherAddressIsNotCountedThoughAMemberForwardsIt() {
    set.kill(c);
    set.trap(sentTo(b).and(any(Message.Batch.class)));
    var write = set.put(a, "k", "v", "majority");

    forwardThroughB(new Message.Acknowledgement(c.id(), last(a), 0, "elsewhere"));
    set.run(100);
    assertThat(write.isOver()).isFalse();
  }

  private void forwardThroughB(Message.Acknowledgement acknowledgement) {
    var pull = new Message.Pull(1, last(b), last(b), List.of(acknowledgement));
    a.handle(() -> a.replica.receive(Scenario.envelope(b, a, pull)));
  }

  @Test
  void m8CopyOfAnOnlyVoterStandsAsideWhileTheOriginalAnswers() {
    var one = Scenario.of(1);
    Host twin = one.world.copy(one.at("A"));
    one.run(5_000);

    assertThat(one.count(twin, Effects.Event.STOOD)).isZero();
  }

  @Test
  void m8OnlyVoterWorksAtANewAddressAndIsToldHowToRecordIt() {
    var one = Scenario.of(1);
    Host moved = one.world.move(one.at("A"));
    one.run(3_000);
    one.commitPut(moved, "k", "v");
    assertThat(moved.replica.status().self().note()).endsWith("ark member set A --address B");

    one.succeed(one.reconfigure(moved, configuration(moved).named("A").at("B")));
    assertThat(moved.replica.status().self().note()).isEmpty();
  }

  @Test
  void m8DisplacedMemberCountsOnceItsMoveIsRecorded() {
    Host moved = set.move(c);
    set.run(3_000);
    assertThat(a.replica.status().warnings())
        .singleElement()
        .asString()
        .endsWith("ark member set C --address D");
    assertThat(moved.replica.status().self().note()).endsWith("ark member set C --address D");

    set.succeed(set.readdress(a, "C", moved.name));
    set.kill(b);
    assertThat(set.commitPut(a, "k", "v")).isEqualTo(last(moved));
    assertThat(a.replica.status().warnings()).isEmpty();
  }

  @Test
  void m8MemberThatMissedEveryMoveStillFindsTheOthers() {
    var five = Scenario.of(5);
    Host sleeper = five.at("E");
    five.kill(sleeper);
    for (String name : List.of("A", "B", "C", "D")) {
      Host moved = five.move(five.at(name));
      five.run(3_000);
      five.succeed(five.readdress(five.world.primary(), name, moved.name));
      five.run(1_000);
    }
    Gtid written = five.commitPut(five.world.primary(), "k", "v");

    sleeper.start();
    five.runUntil(() -> last(sleeper).equals(written));
  }

  @Test
  void m9MovingVoterCountsOnNeitherSide() {
    Host twin = set.world.copy(c);
    var fromB = set.trap(sentBy(b).and(any(Message.Pull.class)));
    var change = set.readdress(a, "C", twin.name);
    set.run(800);

    assertThat(last(twin)).isEqualTo(last(a));
    assertThat(configuration(a).isDual()).isTrue();
    assertThat(Scenario.commit(a).isBefore(last(a))).isTrue();
    fromB.lift();
    set.succeed(change);
  }

  @Test
  void m9MoveThatWouldLeaveNoMajorityIsRefused() {
    set.kill(b);
    assertThat(set.await(set.readdress(a, "C", set.world.copy(c).name)).problem())
        .isEqualTo(UNAVAILABLE);

    var two = Scenario.of(2);
    Host first = two.at("A");
    Host twin = two.world.copy(two.at("B"));
    var refused = two.await(two.reconfigure(first, voter(first), voter(two.at("B")).at(twin.name)));
    assertThat(refused.problem()).isEqualTo(REFUSED);
    assertThat(refused.message()).contains("take its vote away");
  }

  @Test
  void m9PrimaryHandsOverWhenItIsToMove() {
    Host twin = set.world.copy(a);
    set.succeed(set.readdress(a, "A", twin.name));
    set.run(3_000);

    Host primary = set.world.primary();
    assertThat(primary).isIn(b, c);
    assertThat(set.succeed(set.put(primary, "k", "v", "3")).version()).isEqualTo(last(twin));
    assertThat(a.replica.status().self().note()).contains("copy");
  }

  @Test
  void m9EveryMemberCanTakeAnAliasAtOnceWithNoElection() {
    set.succeed(
        set.reconfigure(
            a,
            set.hosts.stream()
                .map(host -> voter(host).at(host.name + World.ALIAS))
                .toArray(Member[]::new)));
    set.run(3_000);

    set.succeed(set.put(a, "k", "v", "3"));
    assertThat(set.hosts).allSatisfy(host -> assertThat(vote(host)).isOne());
    assertThat(a.replica.status().warnings()).isEmpty();
  }

  @Test
  void m9MemberIsNotShownAsCaughtUpAtAnAddressWhereNothingAnswers() {
    Host nowhere = set.world.addHost("here");
    set.kill(nowhere);
    set.succeed(set.readdress(a, "C", nowhere.name));

    assertThat(a.replica.status().members().get(2).state())
        .isEqualTo(ReplicaStatus.State.UNREACHABLE);
  }

  @Test
  void m9MoveToTheAddressOfAnotherDirectoryIsRefused() {
    var refused = set.await(set.readdress(a, "C", set.world.addHost("here").name));

    assertThat(refused.problem()).isEqualTo(REFUSED);
    assertThat(refused.message()).contains("Another directory");
  }
}
