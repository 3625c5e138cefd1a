package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.ReadConcern.MAJORITY;
import static dev.arkdb.daemon.consensus.contract.Reply.Problem.UNKNOWN;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.configuration;
import static dev.arkdb.daemon.simulation.Scenario.learner;
import static dev.arkdb.daemon.simulation.Scenario.sentBy;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static dev.arkdb.daemon.simulation.Scenario.vote;
import static dev.arkdb.daemon.simulation.Scenario.voter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.Timeline;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Rules M1 to M7 of docs/internals/protocol.md. */
class MembershipStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  private final Host d = set.world.addHost("here");
  private final Host e = set.world.addHost("here");

  private void admitDAndE() {
    set.succeed(set.reconfigure(a, voter(a), voter(b), voter(c), learner(d), learner(e)));
    set.run(1_000);
  }

  @Test
  void m1DualConfigurationNeedsTheOldMajorityToo() {
    admitDAndE();
    var old = set.trap(sentBy(b).or(sentBy(c)).and(any(Message.Pull.class)));
    var change = set.reconfigure(a, voter(a), voter(d), voter(e));
    var write = set.put(a, "k", "v", "majority");
    set.run(500);
    assertThat(configuration(d).isDual()).isTrue();
    assertThat(write.isOver()).isFalse();

    old.lift();
    set.succeed(change);
    set.kill(b);
    set.kill(c);
    set.commitPut(a, "k", "w");
  }

  @Test
  void m1NewPrimaryFinishesAHalfDoneChange() {
    admitDAndE();
    set.reconfigure(a, voter(b), voter(d), voter(e));
    set.runUntil(() -> set.hosts.stream().allMatch(host -> configuration(host).isDual()));
    set.kill(a);
    set.elect(d);
    set.runUntil(() -> !d.replica.status().changing());

    assertThat(configuration(d).everyone()).containsExactly(voter(b), voter(d), voter(e));
  }

  @Test
  void m2RollbackUndoesAConfiguration() {
    set.cut(a, b);
    set.cut(a, c);
    var change = set.reconfigure(a, voter(a), voter(b), voter(c), learner(d));
    set.runUntil(() -> configuration(a).members().size() == 4);
    set.isolate(a);
    set.elect(b);
    set.healAndSettle();

    assertThat(change.problem()).isEqualTo(UNKNOWN);
    assertThat(configuration(a).members()).hasSize(3);
  }

  @Test
  void m3NoChangeStartsBeforeTheTermsNoOpCommits() {
    set.trap(any(Message.Batch.class));
    set.kill(a);
    set.elect(b);
    assertThat(set.await(set.reconfigure(b, voter(b), voter(c))).message())
        .contains("not yet committed");
  }

  @Test
  void m3ChangeBasedOnAnOldConfigurationIsRefused() {
    Gtid before = a.storage.log().configurationGtid();
    Configuration old = configuration(a);
    admitDAndE();
    var outcome = new Outcome<Gtid>();
    a.handle(() -> a.replica.reconfigure(before, old, a.now() + Timeline.SECOND, outcome));
    assertThat(outcome.problem()).isEqualTo(Reply.Problem.OUTDATED);
  }

  @Test
  void m4NewcomerGetsItsVoteOnlyOnceItHasCaughtUp() {
    Member[] four = {voter(a), voter(b), voter(c), voter(d)};
    assertThat(set.await(set.reconfigure(a, four)).message()).contains("without a vote");
    var copies = set.trap(sentTo(d).and(any(Message.Batch.class)));
    admitDAndE();
    assertThat(set.await(set.reconfigure(a, four)).message()).contains("has not caught up");

    copies.lift();
    set.run(3_000);
    set.succeed(set.reconfigure(a, four));
  }

  @Test
  void m4PromotedMemberThatHasNotHeardStillVotes() {
    admitDAndE();
    set.trap(sentTo(d).and(any(Message.Batch.class)));
    set.succeed(set.reconfigure(a, voter(a), voter(b), voter(d)));
    set.kill(a);
    set.elect(b);
    assertThat(configuration(d).isVoter(d.id())).isFalse();
  }

  @Test
  void m5EmptyDiskUnderAnOldNameDoesNotVote() {
    set.isolate(c);
    set.commitPut(a, "order", "paid");
    set.kill(a);
    b.wipe();
    b.start();
    set.join(b, c);
    set.run(10_000);
    assertThat(set.world.primary()).isNull();
    assertThat(c.replica.status().members().get(1).note()).contains("another disk");

    set.healAndSettle();
    Host primary = set.world.primary();
    set.succeed(set.reconfigure(primary, voter(a), learner(b), voter(c)));
    set.run(1_000);
    assertThat(set.get(b, "order", MAJORITY)).isEqualTo("paid");
  }

  @Test
  void m6FoundingIsRepeatableAndOnlyForAnEmptyMember() {
    var again = new Outcome<Long>();
    var other = new Outcome<Long>();
    b.handle(() -> b.replica.found(configuration(a), again));
    b.handle(
        () ->
            b.replica.found(new Configuration(0, List.of(voter(b)), List.of(), List.of()), other));

    assertThat(again.result()).isEqualTo(configuration(a).setId());
    assertThat(other.message()).contains("already belongs to a set");
  }

  @Test
  void m6MessageOfAnotherSetIsIgnored() {
    var request = new Message.BallotRequest(1, 9, new Gtid(8, 0), Gtid.ZERO, 0, 1);
    b.handle(
        () -> b.replica.receive(Scenario.envelope(configuration(a).setId() + 2, c, b, request)));
    assertThat(vote(b)).isEqualTo(1);

    b.handle(() -> b.replica.receive(Scenario.envelope(configuration(a).setId(), c, b, request)));
    assertThat(vote(b)).isEqualTo(9);
  }

  @Test
  void m7PrimaryHandsOverBeforeItIsRemovedAndIsThenToldSo() {
    set.succeed(set.reconfigure(a, voter(b), voter(c)));
    assertThat(set.world.primary()).isIn(b, c);
    assertThat(set.world.primary().replica.status().changing()).isFalse();
    set.run(1_000);

    assertThat(configuration(b).everyone()).containsExactly(voter(b), voter(c));
    assertThat(a.replica.status().self().note()).contains("not in the set's configuration");
  }

  @Test
  void m7WaitingConcernIsJudgedAgainAfterAChange() {
    set.kill(c);
    var write = set.put(a, "k", "v", "3");
    set.succeed(set.reconfigure(a, voter(a), voter(b)));

    assertThat(set.runUntil(write::isOver)).isLessThan(200);
    assertThat(write.problem()).isEqualTo(UNKNOWN);
  }

  @Test
  void statusNamesTheDataCenterWhoseLossWouldCostTheMajority() {
    var sites = new Scenario("dublin", "dublin", "frankfurt").found();
    assertThat(sites.at("A").replica.status().warnings())
        .containsExactly(
            "Losing data center dublin would cost the majority: it has 2 of the 3 voters.");
  }
}
