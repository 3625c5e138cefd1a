package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.ReadConcern.LINEARIZABLE;
import static dev.arkdb.daemon.consensus.contract.ReadConcern.LOCAL;
import static dev.arkdb.daemon.consensus.contract.Reply.Problem.UNKNOWN;
import static dev.arkdb.daemon.simulation.Scenario.TWO_SITES;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.ballots;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.sentBy;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static dev.arkdb.daemon.simulation.Scenario.twoSites;
import static dev.arkdb.daemon.simulation.Scenario.vote;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.Timeline;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The three problems that the paper sets out to solve, and its example of a write across sites. */
class PaperStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  @Test
  void deposedPrimaryCannotConfirmAWrite() {
    var fromA = set.trap(sentBy(a));
    var write = set.put(a, "colour", "red", "majority");
    // A hears nothing of the election, and B nothing of C after voting for it.
    set.trap(sentTo(a).and(any(Message.Pull.class).negate()));
    set.trap(sentBy(c).and(any(Message.BallotRequest.class).negate()));
    set.suspect(a);
    set.elect(c);

    fromA.release();
    set.runUntil(() -> last(b).equals(last(a)));
    set.run(200);
    assertThat(a.isPrimary()).isTrue();
    assertThat(set.get(b, "colour", LOCAL)).isEqualTo("red");
    assertThat(write.isOver()).isFalse();

    set.healAndSettle();
    assertThat(write.problem()).isEqualTo(UNKNOWN);
    assertThat(set.hosts).allSatisfy(host -> assertThat(set.get(host, "colour", LOCAL)).isEmpty());
  }

  @Test
  void twoPrimariesResolveToTheHigherTermThoughTheyNeverMeet() {
    set.letStand(c);
    set.isolate(a);
    set.elect(c);
    assertThat(set.hosts).filteredOn(Host::isPrimary).containsExactly(a, c);

    set.join(a, b);
    assertThat(set.runUntil(() -> !a.isPrimary())).isLessThan(200);

    set.letAnyoneStand();
    set.run(5_000);
    assertThat(set.hosts).filteredOn(Host::isPrimary).containsExactly(c);
    assertThat(set.commitPut(c, "k", "v").term()).isEqualTo(2);
  }

  @Test
  void splitVoteIsFollowedAtOnceByANewElection() {
    var speculative = set.trap(ballots(Message.Verdict.YES));
    set.kill(a);
    set.runUntil(() -> speculative.caught().size() == 2);
    var requests = set.trap(Scenario.authoritativeRequests());
    speculative.release();
    set.runUntil(() -> vote(b) == 2 && vote(c) == 2);
    requests.release();
    assertThat(List.of(b, c)).allMatch(host -> set.count(host, Effects.Event.STOOD) == 1);

    assertThat(set.runUntil(() -> set.world.primary() != null)).isLessThan(100);
    assertThat(last(set.world.primary())).isEqualTo(new Gtid(3, 0));
  }

  @Test
  void vetoSavesAWriteThatReachedOneMemberOfASecondDataCenter() {
    var nine =
        new Scenario("one", "one", "one", "two", "two", "two", "three", "three", "three")
            .found(twoSites(false));
    Host holder = nine.at("D");
    Host winner = nine.at("G");
    var copies =
        nine.trap(
            any(Message.Batch.class)
                .and(sentTo(holder).negate())
                .and(packet -> !packet.to().dataCenter.equals("one")));
    nine.succeed(nine.put(nine.at("A"), "order", "paid", TWO_SITES));
    assertThat(nine.hosts.subList(3, 9))
        .filteredOn(host -> last(host).opid() == 1)
        .containsExactly(holder);

    // The other five are a majority by themselves, and the holder is the last to answer them.
    nine.hosts.forEach(
        host -> nine.world.network.path(holder, host).delay = 100 * Timeline.MILLISECOND);
    var vetoes = nine.observe(sentBy(holder).and(ballots(Message.Verdict.VETO)));
    nine.letStand(winner);
    nine.hosts.subList(0, 3).forEach(nine::kill);
    nine.run(1_000);
    assertThat(vetoes).isNotEmpty();
    assertThat(winner.isPrimary()).isFalse();

    copies.lift();
    nine.elect(winner);
    assertThat(nine.get(winner, "order", LINEARIZABLE)).isEqualTo("paid");
  }
}
