package dev.arkdb.daemon.server.admission;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.client.transport.Weights;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FairSharesTest {
  private static final int MEGABYTE = 1 << 20;

  private final Callers callers = new Callers();
  private final MemoryBudget budget = callers.budget;
  private final FairQueue queue = new FairQueue(Request::weight);

  @ParameterizedTest
  @CsvSource({"1, 1000", "1, 1100000", "10, 400000", "100, 1000", "1000, 1000"})
  void busyCallersLeaveMemoryForOneThatHoldsNothing(int busy, int weight) {
    List<Caller> crowd = Stream.generate(callers::caller).limit(busy).toList();
    for (boolean took = true; took; ) {
      took = false;
      for (Caller caller : crowd) {
        if (budget.fits(caller, weight)) {
          callers.request(caller, weight);
          took = true;
        }
      }
    }

    assertThat(budget.held()).isBetween(budget.limit() / 2, budget.limit() * 3 / 2);
    assertThat(budget.fits(callers.caller(), KeyLimits.ETCD.value())).isTrue();
  }

  @Test
  void theLargestCallFitsTheSmallestHeap() {
    assertThat(new MemoryBudget(0).fitsOffer(callers.caller(), Weights.MAX_CALL)).isTrue();
  }

  @Test
  void busyCallersGetEqualWeightWhateverTheSizeOfTheirCalls() {
    Caller small = callers.caller();
    Caller large = callers.caller();
    IntStream.range(0, 10_000).forEach(i -> queue.add(callers.request(small, 1_000)));
    IntStream.range(0, 100).forEach(i -> queue.add(callers.request(large, 100_000)));

    List<Request> served = take(5_050);

    assertThat(served).filteredOn(request -> request.caller.equals(large)).hasSizeBetween(49, 51);
  }

  @Test
  void aSmallCallGoesAheadOfAThousandLargeOnesWithoutStarvingThem() {
    IntStream.range(0, 1_000).forEach(i -> queue.add(callers.request(callers.caller(), MEGABYTE)));
    Caller modest = callers.caller();
    for (int round = 0; round < 1_000; round++) {
      Request small = callers.request(modest, round % 5 == 0 ? 100_000 : 600);
      queue.add(small);

      List<Request> next = take(2);

      assertThat(next.get(0)).isSameAs(small);
      assertThat(next.get(1).weight()).isEqualTo(MEGABYTE);
    }
  }

  @Test
  void aKnownSmallReaderGoesAheadOfAThousandFirstPages() {
    var reads = new FairQueue(request -> request.caller.readCost(true));
    Caller known = callers.caller();
    known.noteAnswer(600);
    IntStream.range(0, 1_000).forEach(i -> reads.add(callers.request(callers.caller(), 500)));
    reads.add(callers.request(known, 500));
    var served = new ArrayList<Request>();

    reads.serve(request -> FairQueue.Verdict.TAKE, served::add);

    assertThat(served.get(0).caller).isSameAs(known);
  }

  @Test
  void aLargeCallIsNotStarvedByManySmallCallers() {
    Request large = callers.request(callers.caller(), MEGABYTE);
    queue.add(large);
    IntStream.range(0, 10).forEach(i -> queue.add(callers.request(callers.caller(), 10_000)));
    int ahead = 0;

    for (Request next = take(1).get(0);
        !next.equals(large) && ahead < 5_000;
        next = take(1).get(0)) {
      ahead++;
      queue.add(callers.request(next.caller, 10_000));
    }

    assertThat(ahead).isBetween(1_000, 1_300);
  }

  @Test
  void aCallerThatIsPassedOverKeepsItsPlace() {
    Request blocked = callers.request(callers.caller(), 1);
    Request other = callers.request(callers.caller(), 2);
    List.of(blocked, other).forEach(queue::add);
    var served = new ArrayList<Request>();

    queue.serve(
        head -> head.equals(blocked) ? FairQueue.Verdict.PASS_OVER : FairQueue.Verdict.TAKE,
        served::add);

    assertThat(served).containsExactly(other);
    assertThat(take(5)).containsExactly(blocked);
  }

  @Test
  void aReaderThatHasStoppedIsCutOffOnlyWhenSomethingWaitsAndASlowOneIsNot() {
    var now = new AtomicLong();
    var unsent = new UnsentBytes(8 * MEGABYTE, now::get);
    var slow = new Callers();
    UnsentBytes.Account stopped = unsent.open(callers, MEGABYTE);
    UnsentBytes.Account reading = unsent.open(slow, MEGABYTE);
    List.of(stopped, reading).forEach(account -> account.add(MEGABYTE));
    slow.readAt = now.addAndGet(TimeUnit.SECONDS.toNanos(20));
    unsent.evictStuck();
    assertThat(callers.hangUps).isZero();

    assertThat(List.of(stopped, reading)).noneMatch(UnsentBytes.Account::hasRoomForAnything);
    unsent.evictStuck();

    assertThat(List.of(callers.hangUps, slow.hangUps)).containsExactly(1, 0);
    assertThat(unsent.total()).isEqualTo(MEGABYTE);
  }

  @Test
  void largeAnswersOnASharedConnectionLeaveRoomForASmallOne() {
    UnsentBytes.Account shared = new UnsentBytes(25 * MEGABYTE, () -> 0).open(callers, MEGABYTE);
    shared.add(MEGABYTE - 1);
    while (shared.canHold(2 * MEGABYTE)) {
      shared.add(2 * MEGABYTE);
    }

    assertThat(shared.hasRoomFor(500)).isTrue();
  }

  @Test
  void aReaderThatKeepsUpGetsAModestAnswerWhileOthersHoldTheLimit() {
    var unsent = new UnsentBytes(25 * MEGABYTE, () -> 0);
    IntStream.range(0, 26).forEach(i -> unsent.open(callers, MEGABYTE).add(MEGABYTE));
    UnsentBytes.Account modest = unsent.open(callers, MEGABYTE);

    assertThat(modest.hasRoomFor(100_000) && modest.canHoldFetched(100_000)).isTrue();
    assertThat(modest.hasRoomFor(MEGABYTE) || modest.canHoldFetched(MEGABYTE)).isFalse();
  }

  private List<Request> take(int count) {
    var taken = new ArrayList<Request>();
    queue.serve(
        head -> taken.size() < count ? FairQueue.Verdict.TAKE : FairQueue.Verdict.STOP, taken::add);
    return taken;
  }
}
