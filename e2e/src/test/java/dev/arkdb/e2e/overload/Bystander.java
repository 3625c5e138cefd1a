package dev.arkdb.e2e.overload;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Change;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A well-behaved application beside the heavy one. Through each member in turn it makes one call at
 * a time, with a third of the default timeout, and it watches its own writes. It must see no error.
 */
final class Bystander implements AutoCloseable {
  private static final String COLLECTION = "bystander";
  private static final Options OPTIONS = Options.DEFAULT.timeout(Duration.ofSeconds(10));
  private static final long PAUSE_MILLIS = 20;

  private final List<ArkCollection> doors = new ArrayList<>();
  private final ByteString largeValue;
  private final Watch watch;
  private final Thread thread = new Thread(this::work, "bystander");
  private final AtomicLong rounds = new AtomicLong();
  private volatile Throwable error;
  private volatile boolean stopping;
  private final AtomicLong slowestMillis = new AtomicLong();

  /** Every fifth of its puts has a value of this size. */
  Bystander(LocalSet set, int largeBytes) {
    largeValue = Values.of(largeBytes);
    for (MemberProcess member : set.running()) {
      doors.add(set.clientOf(member).collection(COLLECTION).with(options -> OPTIONS));
    }
    // Until a connection has read something, a member cannot tell its scans from a crowd's.
    for (ArkCollection door : doors) {
      ArkCollection patient = door.with(options -> options.timeout(LocalSet.PATIENCE));
      patient.put("ready", "");
      assertThat(patient.get("ready")).isPresent();
    }
    watch =
        set.clientOf(set.running().toArray(MemberProcess[]::new))
            .collection(COLLECTION)
            .with(options -> OPTIONS)
            .watch("key");
    thread.start();
  }

  private void work() {
    try {
      for (long round = 0; !stopping; round = rounds.incrementAndGet()) {
        ArkCollection door = doors.get((int) (round % doors.size()));
        ByteString key = copyFromUtf8("key" + round % 50);
        ByteString value = round % 5 == 4 ? largeValue : copyFromUtf8("value" + round);
        Version version = timed(() -> door.put(key, value));
        assertThat(timed(() -> door.get(key)).orElseThrow().version()).isEqualTo(version);
        assertThat(timed(() -> door.page(Range.prefix(key))).items()).isNotEmpty();
        assertThat(nextChange().version()).isEqualTo(version);
        Thread.sleep(PAUSE_MILLIS);
      }
    } catch (RuntimeException | AssertionError | InterruptedException e) {
      error = e;
    }
  }

  private Change nextChange() {
    return Stream.generate(() -> timed(watch::next).changes())
        .limit(30)
        .flatMap(List::stream)
        .findFirst()
        .orElseThrow();
  }

  private <T> T timed(Supplier<T> call) {
    long start = System.nanoTime();
    T result = call.get();
    slowestMillis.accumulateAndGet((System.nanoTime() - start) / 1_000_000, Math::max);
    return result;
  }

  /** Waits until it has been through every member with every kind of call once more. */
  void awaitFullRound() {
    long goal = rounds.get() + 5L * doors.size();
    eventually("the bystander's calls")
        .failFast(this::assertNoError)
        .until(() -> rounds.get() >= goal);
  }

  String takeSummary() {
    return "%s rounds, and lately no call over %d ms".formatted(rounds, slowestMillis.getAndSet(0));
  }

  void assertNoError() {
    if (error != null) {
      throw new AssertionError("The well-behaved client failed in round " + rounds, error);
    }
  }

  @Override
  public void close() {
    stopping = true;
    Uninterruptibles.joinUninterruptibly(thread);
    watch.close();
    System.out.println("The bystander: " + takeSummary());
    assertNoError();
  }
}
