package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.overload.Outcomes.DONE;
import static dev.arkdb.e2e.overload.Outcomes.OVERLOADED;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Settings;
import dev.arkdb.e2e.process.LocalSet;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Random mixes of heavy load against members with 256 MB of heap. The seed fixes the mixes, though
 * not their timing: {@code -Dark.soak.seed=7 -Dark.soak.seconds=1800}.
 */
@Tag("release")
class SoakTest {
  private static final long SEED = Long.getLong("ark.soak.seed", 1);
  private static final int SOAK_SECONDS = Integer.getInteger("ark.soak.seconds", 45);

  @RegisterExtension final LocalSet set = new LocalSet();
  @RegisterExtension final Siege siege = new Siege(set);

  private final ExecutorService executor = Executors.newSingleThreadExecutor();

  @AfterEach
  void stop() {
    executor.shutdownNow();
  }

  @Test
  void noMixOfLoadsStopsAMemberOrFailsAnotherClient() throws Exception {
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--oplog-size", "256Mi"))
            .toList());
    ArkClient client = set.client();
    client.collection("etcd").change(Settings.UNCHANGED.history(true).keepRevisions(500));
    client.write(Values.tinyPuts(Shapes.SMALL, "0-"));
    IntStream.range(0, Shapes.LARGE_KEYS)
        .forEach(
            i ->
                client
                    .collection(Shapes.LARGE)
                    .put(copyFromUtf8(Integer.toString(i)), Values.of(500_000)));
    long end = System.nanoTime() + SECONDS.toNanos(SOAK_SECONDS);
    long term = set.status().getTerm();

    try (var bystander = new Bystander(set, 100_000)) {
      for (long round = SEED; System.nanoTime() - end < 0; round++) {
        playRound(round, bystander);
        assertThat(set.running()).hasSize(3);
        assertThat(set.status().getTerm()).isEqualTo(term);
      }
    }

    siege.awaitMemoryFreed();
    set.assertEqualData(Shapes.SMALL, Shapes.LARGE, "etcd");
  }

  /** A round's number is its seed, so a failed one can be played first. */
  private void playRound(long round, Bystander bystander) throws InterruptedException {
    var random = new Random(new SplittableRandom(round).nextLong());
    var outcomes = new Outcomes();
    var shapes = new Shapes(set, siege, random, outcomes, executor);
    try {
      System.out.println(
          "Round "
              + round
              + ": "
              + Stream.generate(shapes::startAny).limit(random.nextInt(2, 6)).toList());
      Thread.sleep(random.nextInt(2_000, 8_000));
      shapes.stop();
      Map<String, Long> counts = random.nextInt(3) == 0 ? outcomes.awaitAll() : outcomes.soFar();
      System.out.println("  " + counts + "; the bystander: " + bystander.takeSummary());
      bystander.assertNoError();
      assertThat(counts.keySet())
          .isSubsetOf(
              DONE,
              OVERLOADED,
              "UNAVAILABLE",
              "OUTCOME_UNKNOWN",
              "gRPC UNAVAILABLE",
              "gRPC DEADLINE_EXCEEDED");
    } finally {
      shapes.stop();
      shapes.vanish();
    }
  }
}
