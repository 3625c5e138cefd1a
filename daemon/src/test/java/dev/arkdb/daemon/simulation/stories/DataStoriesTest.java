package dev.arkdb.daemon.simulation.stories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.simulation.DataInvariants;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Model;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Scenario;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Rules D1 to D10 of docs/internals/protocol.md. The invariants judge every write and read here.
 */
class DataStoriesTest {
  private static final long LEASE = 7;

  private final Scenario set =
      new Scenario(Release.LEVEL, Scenario.OPLOG_ENTRIES, "here", "here", "here").found();
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  private static Command.Operation on(String key, Command.Action action) {
    return new Command.Operation(Bytes.utf8(key), action, null);
  }

  private static Command.Operation put(String key, long lease) {
    return on(key, new Command.Put(Bytes.utf8("v"), lease));
  }

  private static Command.Operation clear(String collection) {
    return on("", new Command.DeleteRange(StoredKeys.keysOf(Bytes.utf8(collection)), 1));
  }

  private Outcome<WriteOutcome> send(String concern, Command.Operation... operations) {
    set.runUntil(() -> set.world.primary() != null);
    return set.write(set.world.primary(), set.proposal(new Command(List.of(operations)), concern));
  }

  private WriteOutcome write(Command.Operation... operations) {
    return set.succeed(send("majority", operations));
  }

  private void grant(long ttlMillis) {
    write(on("", new Command.Grant(LEASE, ttlMillis)), put("p\0k", LEASE));
  }

  private Model model() {
    return set.world.invariants.committedModel();
  }

  private void keepHistory(long revisions) {
    write(on(Model.HISTORY, new Command.Configure(true, revisions, null)));
  }

  private void judgeHistory() {
    DataInvariants.history(DataInvariants.shown(set.world.primary().storage.rows()), model());
  }

  @Test
  void d1ALeaseEndsOnTimeWithTheKeysThatAreStillItsOwn() {
    set.run(3_000);
    grant(2_000);
    write(put("p\0freed", LEASE), put("q\0other", LEASE), put("p\0freed", 0));

    assertThat(set.runUntil(() -> model().leases.isEmpty())).isBetween(1_900L, 2_100L);

    assertThat(model().rows).containsOnlyKeys(Bytes.utf8("p\0freed"));
    assertThat(StoredKeys.OWN.of(a.storage.rows())).as("the clock and the count").hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"pause", "no majority", "hung disks", "crash"})
  void d2AnOutageDoesNotCountAgainstTheHolder(String outage) {
    set.run(3_000);
    grant(1_000);
    set.run(300);
    switch (outage) {
      case "pause" -> set.hosts.forEach(Host::pause);
      case "no majority" -> set.hosts.forEach(host -> set.world.network.isolate(host, true));
      case "hung disks" -> set.hosts.forEach(host -> host.hangDisk(true));
      default -> set.hosts.forEach(set::kill);
    }

    set.run(outage.equals("hung disks") ? 2_500 : 30_000);
    for (Host host : set.hosts) {
      set.world.network.isolate(host, false);
      host.hangDisk(false);
      host.resume();
      host.start();
    }
    // The holder is slower to find the primary than its whole time to live.
    set.run(2_500);

    assertThat(write(on("", new Command.Renew(LEASE))).results().get(0).existed()).isTrue();
  }

  @Test
  void d3ElectionsDoNotKeepADeadLeaseAlive() {
    grant(5_000);

    int terms = 0;
    for (; !model().leases.isEmpty() && terms < 100; terms++) {
      set.runUntil(() -> set.world.primary() != null);
      set.run(500);
      Host primary = set.world.primary();
      set.kill(primary);
      primary.start();
    }

    assertThat(terms).isBetween(10, 40);
  }

  @Test
  void d4ComparisonsSeeThePastAndOperationsSeeEachOther() {
    write(put("p\0a", 0), put("p\0b", 0));
    Span all = StoredKeys.keysOf(Bytes.utf8("p"));
    var scan = on("", new Command.Scan(new RowPage.Range(all, true, 5, 999), true));
    var command =
        new Command(
            List.of(Comparison.exists(all, false)),
            List.of(),
            List.of(clear("p"), put("p\0c", 0), scan));

    WriteOutcome written = set.succeed(set.write(a, set.proposal(command, "majority")));

    assertThat(written.rejection().found().key()).isEqualTo(Bytes.utf8("p\0a"));
    assertThat(written.results().get(2).rows())
        .extracting(Row::key)
        .containsExactly(Bytes.utf8("p\0c"));
  }

  @Test
  void d5OnlyAWriteThatChangesKeysGetsARevision() {
    keepHistory(0);

    assertThat(write(put("h\0a", 0), put("h\0b", 0)).results())
        .extracting(Write.Result::revision)
        .containsExactly(2L, 2L);
    write(on("h\0missing", new Command.Delete()), put("p\0elsewhere", 0));
    set.succeed(set.stepDown(a, "B"));
    set.runUntil(b::isPrimary);

    assertThat(write(clear("h")).results().get(0).revision()).isEqualTo(3);
  }

  @Test
  void d6AKeyWithManyVersionsIsReadAtEachOfThem() {
    keepHistory(0);
    for (int i = 0; i < 40; i++) {
      write(put("h\0a", 0), put("h\0" + i % 3, 0), i % 15 == 7 ? clear("h") : put("h\0a\0", 0));
    }

    assertThat(model().past).hasSize(41);
    judgeHistory();
  }

  @Test
  void d7CompactionGoesOnInTheBackgroundThroughAFailover() {
    keepHistory(0);
    for (int batch = 0; batch < 13; batch++) {
      int first = 100 * batch;
      write(
          IntStream.range(first, first + 100)
              .mapToObj(i -> put("h\0" + i, 0))
              .toArray(Command.Operation[]::new));
    }
    write(clear("h"));
    write(put("h\0last", 0));

    keepHistory(1);
    set.runUntil(() -> a.storage.rows().size() < 1_000);
    set.kill(a);
    set.runUntil(() -> b.storage.rows().size() == 5 && set.world.primary() != null);

    judgeHistory();
  }

  @Test
  void d9ALargeLeaseIsGoneAtOnceAndIsSettledThroughAFailover() {
    keepHistory(0);
    grant(60_000);
    // Their size makes the lease large.
    write(
        IntStream.range(0, 20)
            .mapToObj(i -> put("h\0" + i + "k".repeat(30_000), LEASE))
            .toArray(Command.Operation[]::new));

    write(on("", new Command.Revoke(LEASE)));
    assertThat(a.storage.rows()).containsKey(StoredKeys.IMPLIED);
    set.kill(a);
    write(on("", new Command.Grant(LEASE, 60_000)), put("p\0k", LEASE));

    judgeHistory();
    set.runUntil(() -> !set.world.primary().storage.rows().containsKey(StoredKeys.IMPLIED));
    assertThat(StoredKeys.USERS.of(set.world.primary().storage.rows()))
        .containsOnlyKeys(Bytes.utf8("p\0k"));
    judgeHistory();
  }

  @Test
  void d10HistoryBeginsOnKeysWithoutRewritingThem() {
    Gtid version = write(put("h\0a", 0), put("h\0b", 0), put("h\0c", 0)).version();
    keepHistory(0);
    assertThat(a.storage.rows().get(Bytes.utf8("h\0a")).version()).isEqualTo(version);

    write(put("h\0a", 0));
    write(clear("h"));

    assertThat(model().past).hasSize(4);
    judgeHistory();
  }

  @Test
  void theOldestHistoryGivesWayToTheFullestDisk() {
    keepHistory(0);
    IntStream.range(0, 40).forEach(i -> write(put("h\0k", 0)));
    set.run(3_000);
    assertThat(model().oldest).isEqualTo(1);

    c.storage.spareBytes = 30 << 20;
    set.run(5_000);

    assertThat(model().oldest).isBetween(26L, 32L);
    judgeHistory();
  }

  @Test
  void withNoRoomLeftWhatADropHasDeletedGoesToo() {
    keepHistory(0);
    IntStream.range(0, 20).forEach(i -> write(put("h\0" + i, 0)));
    write(clear("h"));

    c.storage.spareBytes = 0;
    set.run(8_000);

    assertThat(c.storage.rows()).as("its settings and its revisions").hasSize(2);
    judgeHistory();
  }

  @Test
  void whateverFreesRoomIsTakenOnDisksThatAreNearlyFull() {
    keepHistory(0);
    grant(60_000);
    IntStream.range(0, 5).forEach(i -> write(put("h\0" + i, 0)));
    List.of(a, b, c).forEach(host -> host.storage.nearlyFull = true);
    set.run(1_000);

    write(on(Model.HISTORY, new Command.Compact(2)));
    keepHistory(2);
    assertThat(model().oldest).isEqualTo(5);
    write(on("h\0" + 1, new Command.Get()), on("h\0" + 1, new Command.Delete()));
    write(on("", new Command.Revoke(LEASE)), clear("h"));
    write(on(Model.HISTORY, new Command.Configure(false, null, null)));

    assertThat(model().rows).isEmpty();
    assertThat(model().past).isEmpty();
    var begin = send("majority", on(Model.HISTORY, new Command.Configure(true, 0L, null)));
    assertThat(set.await(begin).problem()).isEqualTo(Reply.Problem.NO_ROOM);
  }

  @Test
  void whileADiskMakesRoomWritesWaitInOrderAndRenewalsPass() {
    grant(60_000);
    a.storage.makingRoom = true;

    var first = send("majority", put("p\0x", 0));
    var second = send("majority", put("p\0y", 0));
    var renewal = write(on("", new Command.Renew(LEASE)));
    a.storage.makingRoom = false;

    assertThat(List.of(renewal, set.succeed(first), set.succeed(second)))
        .extracting(WriteOutcome::version)
        .isSorted();
  }

  @Test
  void d8AWeakConcernIsRaisedForALease() {
    write(on("", new Command.Grant(LEASE, 60_000)));
    set.isolate(b);
    set.isolate(c);

    assertThat(set.await(send("0", on("", new Command.Renew(LEASE)))).problem())
        .isEqualTo(Reply.Problem.UNKNOWN);
  }

  @Test
  void d8HistoryRefusesAWeakConcern() {
    keepHistory(0);

    assertThat(set.await(send("1", put("h\0a", 0))).message())
        .contains("weaker than majority", "Nothing was written");
    assertThat(model().past).hasSize(1);
    set.succeed(send("2", put("h\0a", 0)));
  }
}
