package dev.arkdb.e2e.process;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.OutcomeUnknownException;
import dev.arkdb.client.Watch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class FailoverTest {
  private static final int INCREMENTS = 100_000;
  private static final int THREADS = 32;
  private static final int KILLS = 10;

  @RegisterExtension final LocalSet set = new LocalSet();

  private final ExecutorService threads = Executors.newCachedThreadPool();

  @AfterEach
  void stopThreads() {
    threads.shutdownNow();
  }

  @Test
  @Tag("release")
  void tenKilledPrimariesLoseAndRepeatNoIncrement() throws Exception {
    set.found("a", "b", "c");
    ArkCollection counters = set.client().collection("counters");
    Future<List<Long>> watched = watch(set.client().collection("counters").watch("exact"));
    Set<Long> returned = ConcurrentHashMap.newKeySet();
    // Increments are let out in shares, so that every kill lands in the middle of the load.
    var allowed = new Semaphore(0);
    var workers = new ArrayList<Future<?>>();
    for (int i = 0; i < THREADS; i++) {
      workers.add(
          threads.submit(
              () -> {
                for (int n = 0; n < INCREMENTS / THREADS; n++) {
                  allowed.acquire();
                  returned.add(counters.increment("exact", 1));
                }
                return null;
              }));
    }
    var impatient = new Impatient(set.client().collection("counters"));
    Future<?> hurrying = threads.submit(impatient);

    int share = INCREMENTS / KILLS;
    for (int kill = 0; kill < KILLS; kill++) {
      MemberProcess primary = set.primary();
      allowed.release(share);
      int halfway = kill * share + share / 2;
      eventually("half of a share")
          .pollInterval(Duration.ofMillis(2))
          .failFast(() -> rethrow(workers))
          .until(() -> returned.size() >= halfway);
      primary.kill();
      primary.start().awaitListening();
      set.awaitHealthy();
    }
    for (Future<?> worker : workers) {
      worker.get(LocalSet.PATIENCE.toSeconds(), SECONDS);
    }
    impatient.stopping = true;
    hurrying.get();

    List<Long> oneByOne = LongStream.rangeClosed(1, INCREMENTS).boxed().toList();
    assertThat(number(counters, "exact")).isEqualTo(INCREMENTS);
    assertThat(List.copyOf(new TreeSet<>(returned)).equals(oneByOne))
        .as("each call got its own number")
        .isTrue();
    assertThat(watched.get(LocalSet.PATIENCE.toSeconds(), SECONDS).equals(oneByOne))
        .as("the watcher saw each change once, in order")
        .isTrue();
    assertThat(number(counters, "impatient"))
        .isBetween(impatient.confirmed, impatient.confirmed + impatient.unknown);
    assertThat(set.status().getTerm()).isGreaterThan(KILLS);
    set.assertEqualData("counters");
    System.out.printf(
        "Impatient client: %d confirmed, %d unknown, counter %d%n",
        impatient.confirmed, impatient.unknown, number(counters, "impatient"));
  }

  @Test
  void writesGoOnWhenThePrimaryFreezesOrIsTerminated() throws Exception {
    set.found("a", "b", "c");
    try (var writers = new Writers(set.client(), 4)) {
      writers.awaitMore(200);
      MemberProcess frozen = set.primary();
      frozen.freeze();
      writers.awaitMore(200);
      frozen.thaw();
      long term = set.awaitHealthy().getTerm();

      MemberProcess leaving = set.primary();
      leaving.terminate();
      writers.awaitMore(200);
      assertThat(set.status().getTerm()).isEqualTo(term + 1);
      leaving.start().awaitListening();
      writers.assertNothingLost();
    }
    set.assertEqualData(Writers.COLLECTION);
  }

  @Test
  void killingAllMembersAtOnceLosesNoConfirmedWrite() throws Exception {
    List<MemberProcess> members = set.found("a", "b", "c");
    try (var writers = new Writers(set.client(), 16)) {
      for (int round = Integer.getInteger("ark.killAll.rounds", 4); round > 0; round--) {
        writers.awaitMore(500);
        LocalSet.killAll(members);
        members.forEach(MemberProcess::start);
      }
      writers.awaitMore(500);
      writers.assertNothingLost();
      System.out.printf("Confirmed and found: %d%n", writers.confirmed());
    }
    set.awaitHealthy();
    set.assertEqualData(Writers.COLLECTION);
  }

  private Future<List<Long>> watch(Watch watch) {
    return threads.submit(
        () -> {
          var seen = new ArrayList<Long>();
          while (seen.isEmpty() || seen.get(seen.size() - 1) < INCREMENTS) {
            watch
                .next()
                .changes()
                .forEach(change -> seen.add(Long.parseLong(change.text().orElseThrow())));
          }
          return seen;
        });
  }

  private static void rethrow(List<Future<?>> workers) throws Exception {
    for (Future<?> worker : workers) {
      if (worker.isDone()) {
        worker.get();
      }
    }
  }

  private static long number(ArkCollection counters, String key) {
    return Long.parseLong(counters.get(key).orElseThrow().text());
  }

  /** Gives up sooner than a failover takes, and so is left with unknown outcomes. */
  private static final class Impatient implements Runnable {
    private final ArkCollection counters;
    volatile boolean stopping;
    long confirmed;
    long unknown;

    Impatient(ArkCollection counters) {
      this.counters = counters.with(options -> options.timeout(Duration.ofMillis(30)));
    }

    @Override
    public void run() {
      while (!stopping) {
        try {
          counters.increment("impatient", 1);
          confirmed++;
        } catch (ArkException e) {
          unknown += e instanceof OutcomeUnknownException ? 1 : 0;
        }
      }
    }
  }
}
