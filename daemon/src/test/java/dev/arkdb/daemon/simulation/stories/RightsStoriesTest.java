package dev.arkdb.daemon.simulation.stories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.rights.RightsEdit;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Scenario;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The users that a member keeps in memory follow its log, wherever that goes. */
class RightsStoriesTest {
  private final Scenario set =
      new Scenario(Release.LEVEL, Scenario.OPLOG_ENTRIES, "here", "here", "here").found();
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  private Outcome<WriteOutcome> add(Host primary, String user) {
    var change = new Command.ChangeRights(new RightsEdit.AddUser(user, "", ""), true);
    return set.write(
        primary,
        set.proposal(
            new Command(List.of(new Command.Operation(Bytes.EMPTY, change, null))), "majority"));
  }

  private void assertUsersEverywhere(String... users) {
    set.healAndSettle();
    assertThat(set.hosts)
        .allSatisfy(host -> assertThat(host.replica.rights().users()).containsOnlyKeys(users));
  }

  @Test
  void aChangeThatIsRolledBackIsForgotten() {
    set.elect(a);
    set.succeed(add(a, "kept"));
    set.isolate(a);
    add(a, "lost");
    set.runUntil(() -> a.replica.rights().users().containsKey("lost"));
    set.elect(b);
    set.succeed(add(b, "later"));

    assertUsersEverywhere("kept", "later");
  }

  @Test
  void aSnapshotAndARestartBringThem() {
    set.elect(a);
    set.kill(c);
    set.succeed(add(a, "ada"));
    for (int write = 0; write < 4 * Scenario.OPLOG_ENTRIES; write++) {
      set.commitPut(a, "k", "v");
    }
    set.kill(b);
    b.start();
    c.start();

    assertUsersEverywhere("ada");
    assertThat(set.count(c, Effects.Event.INSTALLED_SNAPSHOT)).isOne();
  }

  @Test
  void timesDoNotFallUnderAPrimaryWhoseClockIsBehind() {
    b.wallClockError = Duration.ofHours(-1);
    set.elect(a);
    Gtid first = set.commitPut(a, "k", "v");
    set.run(200);
    set.kill(a);
    set.elect(b);
    set.commitPut(b, "k", "v");

    assertThat(
            b.storage.committedAfter(new Gtid(first.term(), first.opid() - 1), 1 << 20).stream()
                .map(Entry::time)
                .toList())
        .hasSizeGreaterThan(2)
        .doesNotContain(0L)
        .isSorted();
  }
}
