package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.Reply.Problem.REFUSED;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.learner;
import static dev.arkdb.daemon.simulation.Scenario.voter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Scenario;
import org.junit.jupiter.api.Test;

/**
 * Rules L1 to L3 of docs/internals/protocol.md. Hosts start at level 2, and level 3 stands for the
 * next.
 */
class LevelStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  private int level() {
    return set.world.primary().storage.log().configuration().level();
  }

  private void restartAt(int level, Host... hosts) {
    for (Host host : hosts) {
      set.kill(host);
      host.level = level;
      host.start();
      set.run(3_000);
    }
  }

  private Outcome<?> writeOfLevelThree() {
    Proposal plain = set.proposal("k", new Command.Put(Bytes.utf8("v")), null, "majority");
    var proposal =
        new Proposal(plain.command(), plain.concern(), plain.retry(), plain.notBefore(), 3);
    set.world.invariants.proposed(proposal);
    return set.await(set.write(set.world.primary(), proposal));
  }

  @Test
  void l1NewSetIsFoundedAtTheLevelOfItsMembers() {
    assertThat(level()).isEqualTo(2);
    assertThat(a.storage.log().configurationGtid()).isEqualTo(new Gtid(0, 1));
  }

  @Test
  void l1NewKindOfEntryIsRefusedUntilTheLastMemberIsUpgraded() {
    restartAt(3, a, b);
    var refused = writeOfLevelThree();
    assertThat(level()).isEqualTo(2);
    assertThat(refused.problem()).isEqualTo(REFUSED);
    assertThat(refused.message()).contains("level 3", "level 2").endsWith("Upgrade or start: C.");

    restartAt(3, c);
    assertThat(level()).isEqualTo(3);
    assertThat(writeOfLevelThree().succeeded()).isTrue();
  }

  @Test
  void l1MemberThatIsDownHoldsTheLevelBackWhateverItLastRan() {
    restartAt(3, c, b);
    set.kill(c);
    set.succeed(set.stepDown(a, "B"));
    restartAt(3, a);

    assertThat(level()).isEqualTo(2);
  }

  @Test
  void l2MemberOfALowerLevelIsNotAdded() {
    restartAt(3, a, b, c);
    Host old = set.world.addHost("here");
    var refused =
        set.await(set.reconfigure(set.world.primary(), voter(a), voter(b), voter(c), learner(old)));

    assertThat(refused.problem()).isEqualTo(REFUSED);
    assertThat(refused.message()).contains("Member D at D supports feature level 2", "Upgrade");
  }

  @Test
  void l2MemberThatIsDowngradedGetsNothingAndIsShown() {
    restartAt(3, a, b, c);
    restartAt(2, c);
    Gtid before = last(c);
    assertThat(writeOfLevelThree().succeeded()).isTrue();
    set.run(3_000);

    assertThat(last(c)).isEqualTo(before);
    ReplicaStatus.OfMember shown = set.world.primary().replica.status().members().get(2);
    assertThat(shown.note()).contains("feature level 3", "Upgrade it");
    assertThat(shown.release().level()).isEqualTo(2);
  }

  @Test
  void l3UnreadableEntryStopsTheMemberUnlessItComesFromOutsideTheSet() {
    var unreadable = new Message.Unreadable("Too new.");
    Envelope ours = Scenario.envelope(a, b, unreadable);
    b.replica.receive(Scenario.envelope(ours.setId() + 2, a, b, unreadable));

    assertThatThrownBy(() -> b.replica.receive(ours))
        .isInstanceOf(UnknownFeature.class)
        .hasMessage("Too new.");
  }
}
