package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.ReadConcern.LINEARIZABLE;
import static dev.arkdb.daemon.consensus.contract.Reply.Problem.UNKNOWN;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.authoritativeRequests;
import static dev.arkdb.daemon.simulation.Scenario.ballots;
import static dev.arkdb.daemon.simulation.Scenario.commit;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.sentBy;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static dev.arkdb.daemon.simulation.Scenario.vote;
import static dev.arkdb.daemon.simulation.Scenario.voter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.World;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Rules E1 to E12 of docs/internals/protocol.md. */
class ElectionStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  @Test
  void e1BallotWaitsUntilTheVoteIsDurable() {
    b.hangDisk(true);
    set.letStand(c);
    set.kill(a);
    set.runUntil(() -> vote(b) == 2);
    set.run(500);
    assertThat(c.isPrimary()).isFalse();

    b.hangDisk(false);
    assertThat(set.elect(c)).isLessThan(10);
  }

  @Test
  void e1CandidateWaitsForItsOwnVoteToo() {
    var five = Scenario.of(5);
    Host candidate = five.at("C");
    candidate.hangDisk(true);
    five.letStand(candidate);
    five.kill(five.at("A"));
    five.run(1_000);
    assertThat(five.hosts.subList(1, 5)).allMatch(host -> vote(host) == 2);
    assertThat(candidate.isPrimary()).isFalse();
  }

  @Test
  void e2CopyingAnEntryRaisesTheVote() {
    set.trap(sentTo(c).and(any(Message.BallotRequest.class)));
    set.letStand(b);
    set.succeed(set.stepDown(a, "B"));
    set.runUntil(() -> last(c).term() == 2);
    assertThat(vote(c)).isEqualTo(2);
  }

  @Test
  void e3CutOffMemberReturnsWithoutDeposingAnyone() {
    set.isolate(c);
    set.run(10_000);
    set.healAndSettle();
    assertThat(vote(c)).isEqualTo(1);
    assertThat(set.commitPut(a, "k", "v").term()).isEqualTo(1);
  }

  @Test
  void e4WinnerTakesATermAboveEveryFailedElection() {
    set.trap(
        sentBy(b)
            .and(
                authoritativeRequests()
                    .or(any(Message.Heartbeat.class).and(unused -> vote(b) > 4))));
    set.letStand(b);
    set.kill(a);
    set.runUntil(() -> vote(b) == 5);

    set.elect(c);
    assertThat(last(c).term()).isEqualTo(6);
    assertThat(set.count(c, Effects.Event.STOOD)).isEqualTo(1);
  }

  @Test
  void candidatesThatCannotAskEachOtherDoNotKeepOvertakingEachOther() {
    var seven = Scenario.of(7);
    var rivals = List.of(seven.at("B"), seven.at("C"), seven.at("D"));
    for (Host host : seven.hosts) {
      if (rivals.contains(host)) {
        seven.trap(sentTo(host).and(any(Message.BallotRequest.class)));
      } else {
        host.syncTime = 500 * Timeline.MILLISECOND;
      }
    }
    seven.letAnyoneStand();
    seven.kill(seven.at("A"));
    assertThat(seven.runUntil(() -> rivals.stream().anyMatch(Host::isPrimary))).isLessThan(3_000L);
  }

  @Test
  void e5e7VetoedCandidateCopiesFromTheObjectorAndThenWins() {
    var copies = set.trap(sentTo(c).and(any(Message.Batch.class)));
    set.commitPut(a, "order", "paid");
    var vetoes = set.observe(sentBy(b).and(ballots(Message.Verdict.VETO)));
    set.letStand(c);
    set.kill(a);
    set.run(10_000);
    assertThat(vetoes).isNotEmpty();
    assertThat(c.isPrimary()).isFalse();

    copies.lift();
    set.elect(c);
    assertThat(set.get(c, "order", LINEARIZABLE)).isEqualTo("paid");
  }

  @Test
  void e6CandidateWaitsForAMemberThatIsUpButNotForEver() {
    var five = Scenario.of(5);
    five.trap(sentBy(five.at("E")).and(any(Message.Ballot.class)));
    five.letStand(five.at("B"));
    five.kill(five.at("A"));
    // Half a timeout in each of the two rounds.
    assertThat(five.elect(five.at("B"))).isBetween(1_000L, 1_100L);
  }

  @Test
  void e6SlowPreferredMemberDelaysAnElectionOnlyBriefly() {
    var five = Scenario.of(5);
    Host first = five.at("A");
    Host slow = five.at("E");
    five.succeed(
        five.reconfigure(
            first,
            World.member(first, true, 5),
            voter(five.at("B")),
            voter(five.at("C")),
            voter(five.at("D")),
            World.member(slow, true, 3)));
    five.hosts.forEach(
        host -> five.world.network.path(slow, host).delay = 1_200 * Timeline.MILLISECOND);
    five.run(20_000);
    five.letStand(five.at("B"));
    five.kill(first);
    // Two timeouts for the preferred member, at most one at random, and half of one in each round.
    assertThat(five.elect(five.at("B"))).isBetween(3_000L, 4_100L);
  }

  @Test
  void e7VetoThatBringsNoProgressCountsAsANo() {
    var five = Scenario.of(5);
    Host objector = five.at("B");
    five.trap(
        any(Message.Batch.class).and(sentTo(objector).negate()).and(sentBy(five.at("C")).negate()));
    five.succeed(five.put(five.at("A"), "k", "v", "2"));
    five.letStand(five.at("C"));
    five.kill(five.at("A"));
    assertThat(five.elect(five.at("C"))).isBetween(3_000L, 4_000L);
  }

  @Test
  void e8HalfConnectedMemberCannotForceAnElection() {
    set.cut(a, c);
    set.trap(sentTo(c).and(any(Message.Batch.class)));
    var refusals = set.observe(sentBy(b).and(ballots(Message.Verdict.NO)));
    set.run(10_000);
    assertThat(refusals).isNotEmpty();
    assertThat(set.commitPut(a, "k", "v").term()).isEqualTo(1);
  }

  @Test
  void e9BallotOfAnEarlierRoundDoesNotCount() {
    set.letStand(c);
    var sent = new AtomicInteger();
    var early =
        set.trap(
            sentBy(b)
                .and(ballots(Message.Verdict.YES))
                .and(unused -> vote(b) == 2 && sent.getAndIncrement() == 0));
    set.trap(authoritativeRequests().and(unused -> vote(c) > 2));
    set.kill(a);
    set.runUntil(() -> vote(c) == 3);

    assertThat(early.caught()).isNotEmpty();
    early.release();
    set.run(100);
    assertThat(c.isPrimary()).isFalse();
  }

  @Test
  void e10PrimaryStepsDownWithoutAMajority() {
    set.isolate(a);
    assertThat(set.runUntil(() -> !a.isPrimary())).isBetween(800L, 1_100L);
  }

  @Test
  void e10PrimaryWithAHungDiskMakesWay() {
    a.hangDisk(true);
    set.commitPut(a, "k", "v");
    set.runUntil(() -> b.isPrimary() || c.isPrimary());
    assertThat(set.get(set.world.primary(), "k", LINEARIZABLE)).isEqualTo("v");
  }

  @Test
  void e10PreferredMemberWithAHungCheckpointMakesWayUntilItEnds() {
    set.succeed(set.reconfigure(a, World.member(a, true, 5), voter(b), voter(c)));
    a.storage.commitsAllowed = 0;
    set.put(a, "k", "v", "majority");
    set.runUntil(() -> b.isPrimary() || c.isPrimary());
    set.run(10_000);
    assertThat(set.commitPut(set.world.primary(), "k", "w").term()).isEqualTo(2);
    assertThat(a.replica.status().self().note()).contains("does not finish writing");

    a.storage.commitsAllowed = Long.MAX_VALUE;
    set.runUntil(a::isPrimary);
    assertThat(set.get(a, "k", LINEARIZABLE)).isEqualTo("w");
  }

  @Test
  void e10PrimaryWhoseCommitPointStallsStepsDown() {
    set.trap(any(Message.Pull.class));
    var write = set.put(a, "k", "v", "majority");
    assertThat(set.runUntil(() -> !a.isPrimary())).isBetween(4_900L, 5_100L);
    assertThat(write.problem()).isEqualTo(UNKNOWN);
  }

  @Test
  void e10PrimaryThatIsAnsweredOnlyVeryLateMakesWay() {
    set.hosts.forEach(host -> set.world.network.path(host, a).delay = 4 * Timeline.SECOND);
    set.runUntil(() -> b.isPrimary() || c.isPrimary());
    assertThat(set.commitPut(set.world.primary(), "k", "v").term()).isGreaterThan(1);
  }

  @Test
  void e11RestartedPrimaryOpensANewTermAndCommitsWhatItInherits() {
    var copies = set.trap(any(Message.Batch.class));
    set.succeed(set.put(a, "k", "v", "1"));
    set.letStand(a);
    set.kill(a);
    a.start();
    copies.lift();
    set.elect(a);

    assertThat(last(a)).isEqualTo(new Gtid(2, 0));
    assertThat(set.get(a, "k", LINEARIZABLE)).isEqualTo("v");
  }

  @Test
  void e12PreferredMemberTakesOverButIsNeverWaitedFor() {
    set.succeed(set.reconfigure(a, voter(a), voter(b), World.member(c, true, 5)));
    set.runUntil(c::isPrimary);
    set.run(200);

    set.kill(c);
    assertThat(set.runUntil(() -> a.isPrimary() || b.isPrimary())).isLessThan(200);
  }

  @Test
  void e12HandoverHoldsWritesAndLeavesNoneInDoubt() {
    var before = set.put(a, "k", "before", "majority");
    var handover = set.stepDown(a, "C");
    var during = set.put(a, "k", "during", "majority");

    assertThat(set.succeed(handover)).isEqualTo("C");
    assertThat(before.succeeded()).isTrue();
    assertThat(during.problem()).isEqualTo(Reply.Problem.NOT_PRIMARY);
    assertThat(last(c)).isEqualTo(new Gtid(2, 0));
  }

  @Test
  void e12SuccessorThatWaitsForASlowMemberIsNotOvertaken() {
    set.trap(sentBy(c).and(any(Message.Ballot.class)));
    var sounded = set.observe(sentBy(a).and(any(Message.BallotRequest.class)));
    a.clockRate = 1.1;

    assertThat(set.succeed(set.stepDown(a, "B"))).isEqualTo("B");
    assertThat(sounded).isEmpty();
  }

  @Test
  void e12PrimaryResumesWhenItsSuccessorDoesNotTakeOver() {
    set.trap(any(Message.TakeOver.class));
    var handover = set.stepDown(a, "C");
    assertThat(set.commitPut(a, "k", "v").term()).isEqualTo(1);
    assertThat(handover.message()).contains("C did not take over");
  }

  @Test
  void e12PrimaryWithAFullDiskHandsOverAndRejoinsWhenThereIsRoom() {
    a.storage.full = true;
    set.runUntil(() -> b.isPrimary() || c.isPrimary());
    Gtid written = set.commitPut(set.world.primary(), "k", "v");
    assertThat(a.replica.status().self().note()).contains("disk is full");

    a.storage.full = false;
    set.runUntil(() -> commit(a).equals(written));
  }
}
