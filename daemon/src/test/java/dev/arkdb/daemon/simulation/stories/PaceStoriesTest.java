package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.Timeline;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How many messages a write costs, and how many terms a crash. No safety rests on either. */
class PaceStoriesTest {
  private static final int WRITES = 200;

  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  @Test
  void memberThatNoWriteWaitsForGetsFewerBatchesAndEveryEntry() {
    assertThat(writeWithSlowC("majority")).isLessThan(WRITES * 2 / 3);
    assertThat(set.runUntil(() -> last(c).equals(last(a)))).isLessThan(10);
  }

  @Test
  void memberIsNotSparedWhileAConcernMayNeedIt() {
    assertThat(writeWithSlowC("3")).isGreaterThan(WRITES * 9 / 10);
  }

  @Test
  void sparedMemberStandsInForOneThatStalls() {
    writeWithSlowC("majority");
    b.hangDisk(true);

    assertThat(set.runUntil(set.put(a, "k", "v", "majority")::succeeded)).isLessThan(20);
  }

  /** Makes a write in each millisecond, and returns how many times C was sent entries meanwhile. */
  private int writeWithSlowC(String concern) {
    set.world.network.path(c, a).delay = 2 * Timeline.MILLISECOND;
    var times = new HashSet<Long>();
    set.observe(
        sentTo(c)
            .and(
                packet ->
                    packet.message() instanceof Message.Batch batch
                        && !batch.entries().isEmpty()
                        && times.add(set.world.time.now())));
    for (int i = 0; i < WRITES; i++) {
      set.put(a, "k" + i, "v", concern);
      set.run(1);
    }
    return times.size();
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 5, 9})
  void crashCostsOneTermAndNoWaiting(int voters) {
    var pauses = new ArrayList<Long>();
    for (int phase = 0; phase < 20; phase++) {
      var many = Scenario.of(voters);
      List<Host> rest = many.hosts.subList(1, voters);
      many.run(500 + phase);
      many.kill(many.at("A"));
      // A member hears of a closed connection once more, after the last message on it.
      many.run(1);
      many.suspect(many.at("A"));

      pauses.add(many.runUntil(() -> rest.stream().anyMatch(Host::isPrimary)));
      assertThat(rest).allMatch(host -> Scenario.vote(host) <= 2);
    }
    // Now and then a heartbeat that was on its way makes the dead primary seem alive.
    assertThat(pauses).filteredOn(millis -> millis < 10).hasSizeGreaterThan(15);
  }

  @Test
  void firstInLineThatIsBehindGivesUpItsPlaceAtOnce() {
    set.trap(sentTo(b).and(Scenario.any(Message.Batch.class)));
    set.commitPut(a, "k", "v");
    set.kill(a);

    assertThat(set.runUntil(c::isPrimary)).isLessThan(15);
    assertThat(set.count(b, Effects.Event.STOOD)).isZero();
  }
}
