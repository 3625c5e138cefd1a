package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.Reply.Problem.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Rule A9 of docs/internals/protocol.md. */
class PositionStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");

  @Test
  void a9PrimaryRefusesAPositionThatItNeverWrote() {
    for (Gtid position : List.of(new Gtid(9, 500), new Gtid(1, 500))) {
      for (ReadConcern concern : ReadConcern.values()) {
        var read = set.await(set.read(a, "k", concern, position));

        assertThat(read.problem()).isEqualTo(REFUSED);
        assertThat(read.message()).contains(position + " is not in this set's log", "restore");
      }
    }
  }

  @Test
  void a9SecondaryLeavesTheJudgementToThePrimary() {
    assertThat(set.await(set.read(b, "k", ReadConcern.LOCAL, new Gtid(9, 500))).problem())
        .isEqualTo(Reply.Problem.NOT_PRIMARY);
  }

  @Test
  void a9DeposedPrimaryDoesNotRefuseWhatItsSuccessorWrote() {
    set.letStand(b);
    a.pause();
    set.isolate(a);
    set.run(200);
    set.elect(b);
    Gtid written = set.commitPut(b, "k", "v");
    a.resume();
    assertThat(a.isPrimary()).isTrue();

    assertThat(set.await(set.read(a, "k", ReadConcern.MAJORITY, written)).problem())
        .isEqualTo(Reply.Problem.NOT_PRIMARY);
  }
}
