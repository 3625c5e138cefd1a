package dev.arkdb.daemon.simulation.stories;

import static dev.arkdb.daemon.consensus.contract.ReadConcern.LINEARIZABLE;
import static dev.arkdb.daemon.consensus.contract.ReadConcern.LOCAL;
import static dev.arkdb.daemon.consensus.contract.ReadConcern.MAJORITY;
import static dev.arkdb.daemon.consensus.contract.Reply.Problem.UNKNOWN;
import static dev.arkdb.daemon.simulation.Scenario.MAX_BACKLOG;
import static dev.arkdb.daemon.simulation.Scenario.OPLOG_ENTRIES;
import static dev.arkdb.daemon.simulation.Scenario.RETRIES;
import static dev.arkdb.daemon.simulation.Scenario.TWO_SITES;
import static dev.arkdb.daemon.simulation.Scenario.any;
import static dev.arkdb.daemon.simulation.Scenario.last;
import static dev.arkdb.daemon.simulation.Scenario.learner;
import static dev.arkdb.daemon.simulation.Scenario.sentBy;
import static dev.arkdb.daemon.simulation.Scenario.sentTo;
import static dev.arkdb.daemon.simulation.Scenario.twoSites;
import static dev.arkdb.daemon.simulation.Scenario.voter;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Scenario;
import dev.arkdb.daemon.simulation.Timeline;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Rules A2 to A8 of docs/internals/protocol.md. A1 is the first of {@link PaperStoriesTest}. */
class CommitStoriesTest {
  private final Scenario set = Scenario.of(3);
  private final Host a = set.at("A");
  private final Host b = set.at("B");
  private final Host c = set.at("C");

  private Proposal increment() {
    return set.proposal("n", new Command.Increment(1), null, "majority");
  }

  @Test
  void a2OnlySyncedEntriesCountThePrimarysOwnToo() {
    a.hangDisk(true);
    b.hangDisk(true);
    var write = set.put(a, "k", "v", "majority");
    set.run(500);
    assertThat(set.hosts).allMatch(host -> last(host).equals(last(a)));
    assertThat(write.isOver()).isFalse();

    b.hangDisk(false);
    set.succeed(write);
  }

  @Test
  void a8APrimaryWhoseStorageIsBehindSlowsItsWritersAndKeepsItsTerm() {
    a.storage.commitsAllowed = 0;
    var everywhere = set.put(a, "k", "v", "3");
    set.run(100);
    Gtid logged = last(a);
    var later = set.put(a, "k", "w", "majority");
    set.run(3_000);
    assertThat(everywhere.isOver()).as("confirmed before a read could see it").isFalse();
    assertThat(last(a)).isEqualTo(logged);

    a.storage.commitsAllowed = Long.MAX_VALUE;
    set.succeed(everywhere);
    assertThat(set.succeed(later).version().term()).isEqualTo(1);
  }

  @Test
  void a8ASecondaryWhoseStorageIsBehindIsSentOneWindowAndNoMore() {
    c.storage.commitsAllowed = 0;
    IntStream.range(0, OPLOG_ENTRIES - 2).forEach(i -> set.commitPut(a, "k", "v" + i));
    set.run(2_000);
    assertThat(last(c).opid()).isBetween(2L, last(a).opid() / 2);
    assertThat(set.sourceOf(c)).isEqualTo(a);

    c.storage.commitsAllowed = Long.MAX_VALUE;
    set.runUntil(() -> Scenario.commit(c).equals(last(a)));
  }

  @Test
  void a2SyncThatBeganBeforeATruncationConfirmsNothing() {
    set.isolate(a);
    a.syncTime = Timeline.SECOND;
    Gtid doomed = set.succeed(set.put(a, "k", "doomed", "0")).version();
    set.elect(b);
    var pulls = set.observe(sentBy(a).and(any(Message.Pull.class)));
    set.healAndSettle();

    assertThat(set.count(a, Effects.Event.ROLLED_BACK)).isEqualTo(1);
    assertThat(pulls)
        .extracting(packet -> ((Message.Pull) packet.message()).synced())
        .contains(last(b))
        .doesNotContain(doomed);
  }

  @Test
  void a2SyncThatStorageFinishesBeforeItIsAskedStillCounts() {
    set.isolate(a);
    a.hangDisk(true);
    var write = new Outcome<WriteOutcome>();
    Proposal proposal = set.proposal("k", new Command.Delete(), null, "1");
    a.handle(
        () -> {
          a.replica.write(proposal, a.now() + Timeline.SECOND, write);
          a.storage.syncThrough(a.storage.changes());
          a.replica.saved(a.storage.changes());
        });
    set.succeed(write);
  }

  @Test
  void a3PositionInAHeartbeatIsNoAcknowledgement() {
    var acknowledgements = set.trap(any(Message.Pull.class));
    var write = set.put(a, "k", "v", "majority");
    set.run(500);
    assertThat(a.replica.status().members()).allMatch(member -> member.last().equals(last(a)));
    assertThat(write.isOver()).isFalse();

    acknowledgements.release();
    set.succeed(write);
  }

  @Test
  void a3AcknowledgementsTravelUpAChain() {
    set.cut(a, c);
    set.run(2_000);
    assertThat(set.sourceOf(c)).isEqualTo(b);
    assertThat(set.succeed(set.put(a, "k", "v", "3")).version().term()).isEqualTo(1);
  }

  @Test
  void a4MemberWithoutAVoteCountsForANumberButNotForMajority() {
    set.succeed(set.reconfigure(a, voter(a), voter(b), learner(c)));
    set.isolate(b);
    var majority = set.put(a, "k", "v", "majority");
    set.succeed(set.put(a, "k", "w", "2"));

    assertThat(set.await(majority).problem()).isEqualTo(UNKNOWN);
  }

  @Test
  void a5DoomedEntryIsNotServedAsCommitted() {
    set.isolate(a);
    set.succeed(set.put(a, "k", "doomed", "1"));
    set.elect(b);
    set.commitPut(b, "other", "v");
    set.trap(sentTo(a).and(any(Message.Heartbeat.class).negate()));
    set.join(a, b);
    set.run(500);

    assertThat(a.replica.status().members().get(1).commit()).isGreaterThan(last(a));
    assertThat(set.get(a, "k", LOCAL)).isEqualTo("doomed");
    assertThat(set.get(a, "k", MAJORITY)).isEmpty();
  }

  @Test
  void a6DeposedPrimaryServesNoLinearizableRead() {
    set.commitPut(a, "k", "old");
    set.run(50);
    set.isolate(a);
    set.elect(b);
    set.commitPut(b, "k", "new");
    assertThat(a.isPrimary()).isTrue();

    assertThat(set.await(set.read(a, "k", LINEARIZABLE, Gtid.ZERO)).problem())
        .isEqualTo(Reply.Problem.NOT_PRIMARY);
  }

  @Test
  void a6NewPrimaryReadsOnlyOnceItsNoOpCommits() {
    set.commitPut(a, "k", "v");
    var copies = set.trap(any(Message.Batch.class));
    set.kill(a);
    set.elect(b);
    var read = set.read(b, "k", LINEARIZABLE, Gtid.ZERO);
    set.run(300);
    assertThat(read.isOver()).isFalse();

    copies.lift();
    assertThat(set.succeed(read)).isEqualTo("v");
  }

  @Test
  void a7RetryAfterFailoverAppliesOnceAndWaitsForItsConcern() {
    Proposal increment = increment();
    var acknowledgements = set.trap(any(Message.Pull.class));
    set.write(a, increment);
    set.run(50);
    set.kill(a);
    set.elect(b);
    var retry = set.write(b, increment);
    set.run(300);
    assertThat(retry.isOver()).isFalse();

    acknowledgements.lift();
    assertThat(set.succeed(retry).version()).isEqualTo(new Gtid(1, 1));
    assertThat(set.get(b, "n", LINEARIZABLE)).isEqualTo("1");
  }

  @Test
  void a7RetryIsRecognisedByAMemberThatGotItInASnapshot() {
    set.kill(c);
    set.run(2_000);
    IntStream.range(0, 3 * OPLOG_ENTRIES).forEach(i -> set.commitPut(a, "k" + i, "v"));
    Proposal increment = increment();
    WriteOutcome first = set.succeed(set.write(a, increment));
    set.healAndSettle();
    set.succeed(set.stepDown(a, "C"));

    assertThat(set.count(c, Effects.Event.INSTALLED_SNAPSHOT)).isEqualTo(1);
    assertThat(set.succeed(set.write(c, increment))).isEqualTo(first);
  }

  @Test
  void a7FailedConditionStaysFailedOnRetry() {
    set.commitPut(a, "lock", "theirs");
    Proposal claim =
        set.proposal("lock", new Command.Put(Bytes.utf8("mine")), Gtid.ZERO, "majority");
    WriteOutcome first = set.succeed(set.write(a, claim));
    set.succeed(set.write(a, set.proposal("lock", new Command.Delete(), null, "majority")));

    assertThat(first.rejection().reason()).isEqualTo(Write.Reason.CONDITION_FAILED);
    assertThat(set.succeed(set.write(a, claim))).isEqualTo(first);
  }

  @Test
  void a7RetryTooOldToRecogniseIsRefused() {
    Proposal increment = increment();
    set.succeed(set.write(a, increment));
    IntStream.range(0, RETRIES).forEach(i -> set.commitPut(a, "k", "v"));

    assertThat(set.await(set.write(a, increment)).problem()).isEqualTo(Reply.Problem.RETRY_TOO_OLD);
    assertThat(set.get(a, "n", LINEARIZABLE)).isEqualTo("1");
  }

  @Test
  void a7DeposedPrimaryTakesNoWriteFromAClientThatHasSeenALaterTerm() {
    set.isolate(a);
    set.elect(b);
    set.commitPut(b, "k", "v");

    assertThat(set.await(set.put(a, "k", "w", "0")).problem()).isEqualTo(Reply.Problem.UNAVAILABLE);
  }

  @Test
  void a8WeakWritesWaitOnceTheyHaveOutrunTheMajority() {
    var acknowledgements = set.trap(any(Message.Pull.class));
    var writes = IntStream.range(0, 15).mapToObj(i -> set.put(a, "k", "v", "1")).toList();
    set.run(300);
    assertThat(a.storage.log().tailWeight()).isBetween(MAX_BACKLOG, MAX_BACKLOG + 400);
    assertThat(writes.get(14).isOver()).isFalse();

    acknowledgements.lift();
    writes.forEach(set::succeed);
  }

  @Test
  void concernThatCanNeverBeMetIsRefusedWithItsCause() {
    var sites = new Scenario("dublin", "dublin", "frankfurt").found(twoSites(true));
    Host primary = sites.at("A");

    assertThat(sites.await(sites.put(primary, "k", "v", "4")).message())
        .contains("the set has 3", "Nothing was written");
    assertThat(sites.await(sites.put(primary, "k", "v", "three-sites")).message())
        .contains("no write concern \"three-sites\"", "majority, two-sites");
    assertThat(
            sites.await(sites.reconfigure(primary, voter(primary), voter(sites.at("B")))).message())
        .contains("needs 2 values of the tag dataCenter, but the set has 1 (dublin)");
    assertThat(last(primary)).isEqualTo(new Gtid(1, 0));
  }

  @Test
  void concernThatCannotBeMetJustNowIsNeverWeakened() {
    var sites = new Scenario("dublin", "dublin", "frankfurt").found(twoSites(true));
    sites.kill(sites.at("C"));
    var write = sites.await(sites.put(sites.at("A"), "k", "v", TWO_SITES));

    assertThat(write.problem()).isEqualTo(UNKNOWN);
    assertThat(write.message()).contains("two-sites was not met in time");
  }

  @Test
  void secondaryWaitsForTheWriteThatAReadFollows() {
    var copies = set.trap(sentTo(c).and(any(Message.Batch.class)));
    var read = set.read(c, "k", MAJORITY, set.commitPut(a, "k", "v"));
    set.run(300);
    assertThat(read.isOver()).isFalse();

    copies.lift();
    assertThat(set.succeed(read)).isEqualTo("v");
  }

  @Test
  void readThatFollowsARolledBackWriteIsRefused() {
    set.isolate(a);
    Gtid doomed = set.succeed(set.put(a, "k", "v", "1")).version();
    set.elect(b);
    assertThat(set.await(set.read(b, "k", LOCAL, doomed)).message()).contains("rolled back");
  }

  @Test
  void incrementRejectsTextAndOverflow() {
    set.commitPut(a, "n", "twelve");
    assertThat(set.succeed(set.write(a, increment())).rejection().reason())
        .isEqualTo(Write.Reason.NOT_A_NUMBER);
    set.commitPut(a, "n", Long.toString(Long.MAX_VALUE));
    assertThat(set.succeed(set.write(a, increment())).rejection().reason())
        .isEqualTo(Write.Reason.OVERFLOW);
  }
}
