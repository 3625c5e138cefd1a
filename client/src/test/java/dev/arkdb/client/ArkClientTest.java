package dev.arkdb.client;

import static dev.arkdb.api.v1.Failure.Code.CONDITION_FAILED;
import static dev.arkdb.api.v1.Failure.Code.DENIED;
import static dev.arkdb.api.v1.Failure.Code.OUTCOME_UNKNOWN;
import static dev.arkdb.api.v1.Failure.Code.OVERLOADED;
import static dev.arkdb.api.v1.Failure.Code.RETRY_TOO_OLD;
import static dev.arkdb.api.v1.Failure.Code.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.api.v1.WatchUpdates;
import dev.arkdb.client.FakeSet.FakeMember;
import dev.arkdb.client.transport.Failures;
import java.io.IOException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ArkClientTest {
  private static final Duration BRIEF = Duration.ofMillis(400);

  private FakeSet set;
  private FakeMember a;
  private FakeMember b;
  private FakeMember c;
  private ArkClient ark;
  private ArkCollection counters;

  @BeforeEach
  void connect() throws IOException {
    set = new FakeSet("orders", 3);
    a = set.member(0);
    b = set.member(1);
    c = set.member(2);
    ark = ArkClient.connect(a.address);
    counters = ark.collection("counters");
    await()
        .pollInterval(Duration.ofMillis(5))
        .until(() -> set.members.stream().allMatch(member -> member.greeted.get() > 0));
  }

  @AfterEach
  void stop() {
    ark.close();
    set.close();
  }

  /** The primary fails calls with these codes in turn, and then behaves. */
  private void failWith(Failure.Code... codes) {
    Iterator<Failure.Code> next = List.of(codes).iterator();
    a.script = call -> next.hasNext() ? Failures.answer(next.next(), "Scripted.") : a.apply(call);
  }

  private static RetryId retryId(FakeMember member, int attempt) {
    return member.received.get(attempt).getWrite().getOptions().getRetryId();
  }

  @Test
  void findsThePrimaryFromASecondary() {
    try (var other = ArkClient.connect(c.address.replace("127.0.0.1", "localhost"))) {
      await()
          .until(() -> other.collection("any").get("key").orElseThrow().text().equals("member 0"));
    }
  }

  @Test
  void aWriteThatThePrimaryAppliedAndDiedWithIsNotAppliedAgain() {
    a.script =
        call -> {
          a.apply(call);
          set.elect(b);
          a.kill();
          return null;
        };

    assertThat(counters.increment("visits", 1)).isEqualTo(1);
    assertThat(set.counter).hasValue(1);
    FakeMember second = b.received.isEmpty() ? c : b;
    assertThat(retryId(second, 0)).isEqualTo(retryId(a, 0));
  }

  @Test
  void leavesAFrozenPrimaryForItsSuccessor() {
    a.frozen = true;
    CompletableFuture<Long> write = counters.async().increment("visits", 1);
    await().until(() -> !a.received.isEmpty());
    set.elect(c);

    assertThat(write.join()).isEqualTo(1);
    assertThat(set.counter).hasValue(1);
  }

  @Test
  void learnsOfNewMembersWhileItIsBusy() throws IOException {
    FakeMember newcomer = set.new FakeMember(3);
    set.members.add(newcomer);

    while (newcomer.greeted.get() == 0) {
      counters.get("visits");
    }
    set.elect(newcomer);
    List.of(a, b, c).forEach(FakeMember::kill);

    assertThat(counters.get("visits").orElseThrow().text()).isEqualTo("member 3");
  }

  @Test
  void neverFollowsAnAddressIntoAnotherSet() throws IOException {
    try (var stranger = new FakeSet("payroll", 1)) {
      a.advertised = stranger.member(0).address;
      a.kill();
      await().until(() -> stranger.member(0).greeted.get() > 0);

      assertThat(counters.increment("visits", 1)).isEqualTo(1);
      assertThat(stranger.member(0).received).isEmpty();
    }
  }

  @Test
  void withoutDiscoveryTheEndpointServesEverything() {
    try (var forwarded = ArkClient.builder(b.address).discover(false).build()) {
      forwarded.collection("counters").increment("visits", 1);

      assertThat(b.received).hasSize(1);
      assertThat(a.received).isEmpty();
    }
  }

  @Test
  void onlyAClientThatHasAnotherWayAsksForItsCallsBack() {
    await()
        .until(
            () -> {
              counters.increment("visits", 1);
              return a.received.get(a.received.size() - 1).getDirect();
            });
    a.received.clear();

    try (var alone = ArkClient.builder(a.address).discover(false).build()) {
      alone.collection("counters").increment("visits", 1);
    }

    assertThat(a.received).extracting(Call::getDirect).containsExactly(false);
  }

  @Test
  void aPrimaryThatOnlyTheClientHasLostIsReachedThroughTheOthers() {
    a.kill();

    assertThat(counters.increment("visits", 1)).isEqualTo(1);
    assertThat(b.received.size() + c.received.size()).isPositive();
  }

  @Test
  void passingFailuresAreHidden() {
    failWith(UNAVAILABLE, OVERLOADED, RETRY_TOO_OLD, OUTCOME_UNKNOWN, UNAVAILABLE);

    assertThat(counters.increment("visits", 1)).isEqualTo(1);
    assertThat(Version.of(retryId(a, 3).getNotBefore()))
        .as("moves on while nothing can have been applied")
        .isGreaterThan(Version.of(retryId(a, 2).getNotBefore()));
    assertThat(retryId(a, 5)).as("and never after").isEqualTo(retryId(a, 3));
  }

  @Test
  void aRefusalAfterADoubtfulAttemptIsStillUnknown() {
    for (Failure.Code refusal : List.of(DENIED, RETRY_TOO_OLD)) {
      failWith(OUTCOME_UNKNOWN, refusal);
      assertThatThrownBy(() -> counters.put("k", "v")).isInstanceOf(OutcomeUnknownException.class);
    }
    failWith(DENIED);
    assertThatThrownBy(() -> counters.put("k", "v"))
        .isInstanceOfSatisfying(
            NotAppliedException.class, e -> assertThat(e.code()).isEqualTo(DENIED));
    failWith(OUTCOME_UNKNOWN, CONDITION_FAILED);
    assertThatThrownBy(() -> counters.put("k", "v", Condition.ABSENT))
        .isInstanceOf(ConditionFailedException.class);
  }

  @Test
  void withNoAnswerAWriteIsUnknownAndAReadDidNotHappen() {
    a.script = call -> null;
    ArkCollection impatient = counters.with(options -> options.timeout(BRIEF));

    assertThatThrownBy(() -> impatient.put("k", "v"))
        .isInstanceOf(OutcomeUnknownException.class)
        .hasMessageContaining("did not answer in time");
    assertThatThrownBy(() -> impatient.get("k")).isInstanceOf(NotAppliedException.class);
  }

  @Test
  void aWriteThatReachedNobodyDidNotHappen() {
    set.elect(null);
    try (var late =
        ArkClient.builder(b.address)
            .options(Options.DEFAULT.timeout(Duration.ofSeconds(1)))
            .build()) {
      assertThatThrownBy(() -> late.collection("c").put("k", "v"))
          .isInstanceOf(NotAppliedException.class)
          .hasMessageContainingAll("no primary", "Nothing was written");
    }
    set.close();
    try (var late =
        ArkClient.builder(b.address)
            .options(Options.DEFAULT.timeout(Duration.ofSeconds(1)))
            .build()) {
      assertThatThrownBy(() -> late.collection("c").put("k", "v"))
          .isInstanceOf(NotAppliedException.class)
          .hasMessageContaining("Nothing listens at " + b.address);
    }
  }

  @Test
  void callsMadeTogetherShareMessages() {
    var started = new CompletableFuture<List<CompletableFuture<Long>>>();
    var release = new CompletableFuture<Void>();
    a.script =
        call -> {
          release.join();
          return a.apply(call);
        };
    counters
        .async()
        .get("k")
        .thenRun(
            () ->
                started.complete(
                    IntStream.range(0, 500)
                        .mapToObj(i -> counters.async().increment("visits", 1))
                        .toList()));
    release.complete(null);

    assertThat(started.join().stream().map(CompletableFuture::join))
        .doesNotHaveDuplicates()
        .hasSize(500);
    assertThat(a.batches).hasValue(2);
  }

  @Test
  void readsPreferATagAndFallBack() {
    ArkCollection near =
        counters.with(
            options ->
                options.readConcern(ReadConcern.MAJORITY).readFrom(ReadFrom.tag("zone", "z2")));
    await().until(() -> near.get("k").orElseThrow().text().equals("member 2"));

    c.kill();

    assertThat(near.get("k").orElseThrow().text()).isIn("member 0", "member 1");
  }

  @Test
  void waitingInACallbackIsRefusedInsteadOfHanging() {
    var release = new CompletableFuture<Void>();
    a.script =
        call -> {
          release.join();
          return a.apply(call);
        };
    CompletableFuture<?> read = counters.async().get("k");
    List<CompletableFuture<?>> nested =
        List.of(
            read.thenApply(item -> counters.get("k")),
            read.thenApply(item -> counters.async().get("k").join()));
    release.complete(null);

    // A thread that joins may run the callbacks itself, so only look.
    await().until(() -> nested.stream().allMatch(CompletableFuture::isDone));
    assertThat(nested)
        .allSatisfy(future -> assertThatThrownBy(future::join).hasMessageContaining("thenCompose"));
  }

  @Test
  void theQueueIsBoundedAndCloseEndsEveryCall() {
    a.script = call -> null;
    ByteString megabyte = ByteString.copyFrom(new byte[1 << 20]);
    List<CompletableFuture<Version>> writes =
        IntStream.range(0, 70)
            .mapToObj(i -> counters.async().put(ByteString.copyFromUtf8("k"), megabyte))
            .toList();
    assertThatThrownBy(writes.get(69)::join)
        .hasCauseInstanceOf(NotAppliedException.class)
        .hasMessageContaining("64 MiB");
    await().until(() -> !a.received.isEmpty());

    ark.close();

    assertThatThrownBy(writes.get(0)::join).hasCauseInstanceOf(OutcomeUnknownException.class);
    assertThatThrownBy(writes.get(60)::join).hasCauseInstanceOf(NotAppliedException.class);
    assertThatThrownBy(() -> counters.get("k")).hasMessage("The client was closed.");
  }

  @Test
  void aScanGoesOnPastAnEmptyPage() {
    a.script =
        call -> {
          var page = heldPage();
          switch (call.getScan().getStart().toStringUtf8()) {
            case "" -> page.setNext(ByteString.copyFromUtf8("m"));
            default ->
                page.addItemsBuilder()
                    .setKey(call.getScan().getPrefix().concat(call.getScan().getStart()));
          }
          return Answer.newBuilder().setScan(page).build();
        };

    assertThat(counters.scan(Range.prefix("p")).map(Item::keyText)).containsExactly("pm");
  }

  private static ScanResponse.Builder heldPage() {
    return ScanResponse.newBuilder().setPosition(new Version(1, 5).toGtid()).setSnapshot(7);
  }

  @Test
  void aScanThatIsReadSlowlyKeepsItsSnapshotInUse() {
    a.script =
        call ->
            Answer.newBuilder().setScan(heldPage().setNext(ByteString.copyFromUtf8("m"))).build();

    try (var scan =
        new Scan(
            counters.async(), Range.ALL, ScanRequest.Hold.FIRMLY, false, Duration.ofMillis(5))) {
      await().until(() -> a.received.size() > 2);

      assertThat(scan.position()).isPresent();
      assertThat(List.copyOf(a.received).subList(1, 3))
          .extracting(Call::getScan)
          .allMatch(ask -> ask.getSnapshot() == 7 && ask.getStart().isEmpty() && !ask.getRelease());
    }
    await().until(() -> a.received.stream().anyMatch(call -> call.getScan().getRelease()));
  }

  @Test
  void aWatchResumesElsewhereAfterItsLastPosition() {
    a.watchUpdate = changeAt(new Version(1, 5));
    b.watchUpdate = trimmed();
    c.watchUpdate = changeAt(new Version(2, 1));

    try (Watch watch = counters.watch("")) {
      assertThat(watch.next().position()).isEqualTo(new Version(1, 5));
      set.elect(b);
      a.kill();

      assertThat(watch.next().changes())
          .extracting(Change::version)
          .containsExactly(new Version(2, 1));
      assertThat(Version.of(c.watches.get(0).getAfter())).isEqualTo(new Version(1, 5));
    }
  }

  @Test
  void aPositionThatEveryMemberHasTrimmedIsAnError() {
    set.members.forEach(member -> member.watchUpdate = trimmed());

    assertThatThrownBy(() -> counters.with(options -> options.after(Version.START)).watch(""))
        .isInstanceOfSatisfying(
            ArkException.class, e -> assertThat(e.code()).isEqualTo(Failure.Code.TRIMMED));
  }

  @Test
  void aMemberThatWouldIgnoreFieldsOfACallIsSentNone() {
    a.extended = false;
    try (ArkClient only = ArkClient.builder(a.address).discover(false).build()) {
      ArkCollection hasty = only.collection("c").with(o -> o.timeout(Duration.ofSeconds(2)));

      assertThatThrownBy(() -> hasty.get("k")).hasMessageContaining("too old a release");
      assertThat(a.received).isEmpty();
    }
  }

  private static WatchUpdates.Update changeAt(Version version) {
    return WatchUpdates.Update.newBuilder()
        .setResponse(
            WatchResponse.newBuilder()
                .addChanges(KeyChange.newBuilder().setVersion(version.toGtid()))
                .setPosition(version.toGtid()))
        .build();
  }

  private static WatchUpdates.Update trimmed() {
    return WatchUpdates.Update.newBuilder()
        .setFailure(Failures.of(Failure.Code.TRIMMED, "Trimmed."))
        .build();
  }
}
