package dev.arkdb.daemon.data.changes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Crowds of watchers. The simulator has few, but gives them the real feeds. */
class WatchEngineTest implements ChangeFeed<Long> {
  private final List<WatchedChange<Long>> log = new ArrayList<>();
  private final List<Client> clients = new ArrayList<>();
  private final List<Runnable> diskReads = new ArrayList<>();
  private final AtomicLong clock = new AtomicLong();
  private final WatchEngine<Long> engine = new WatchEngine<>(this, clock::incrementAndGet);
  private Random random = new Random(0);
  private boolean stalling;
  private long head;
  private int reads;

  private final class Client implements Watcher.Sink<Long> {
    final List<WatchedChange<Long>> seen = new ArrayList<>();
    final Watcher<Long> watcher;
    final long start;

    Client(Bytes prefix, long start) {
      this.start = start;
      watcher = new Watcher<>(Span.prefixed(prefix), start, this);
      clients.add(this);
      engine.open(watcher, false);
      engine.resume(watcher);
    }

    @Override
    public boolean take(Watcher.Delivery<Long> delivery) {
      return (!stalling || random.nextInt(4) > 0) && seen.addAll(delivery.changes());
    }

    @Override
    public boolean wantsProgress() {
      return false;
    }

    @Override
    public void lost(Long position, Long next) {
      throw new AssertionError("Nothing is trimmed.");
    }
  }

  @Override
  public Long head() {
    return head;
  }

  /** The last 20 writes are in memory. */
  @Override
  public void read(Long after, Span keys, Consumer<Reading<Long>> then) {
    reads++;
    long end = Math.min(head, after + 30);
    var stretch = new Stretch<>(between(after, end, keys == null ? Span.ALL : keys), end, keys);
    if (after >= head - 20) {
      then.accept(stretch);
    } else {
      diskReads.add(() -> then.accept(stretch));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void everyWatcherGetsItsChangesOnceAndInOrder(int seed) {
    random = new Random(seed);
    stalling = true;
    for (int step = 0; step < 2_500; step++) {
      switch (random.nextInt(5)) {
        case 0 -> write();
        case 1 -> new Client(key(3), random.nextLong(head + 3));
        case 2 ->
            clients.stream()
                .filter(any -> random.nextInt(20) == 0)
                .forEach(each -> engine.resume(each.watcher));
        case 3 -> finishDiskReads();
        default -> engine.run(clock.get() + random.nextInt(100));
      }
    }
    stalling = false;
    IntStream.range(0, 3).forEach(i -> write());
    clients.forEach(client -> engine.resume(client.watcher));
    settle();

    assertThat(clients)
        .allSatisfy(
            each -> assertThat(each.seen).isEqualTo(between(each.start, head, each.watcher.keys)));
    assertThat(clients.stream().map(client -> client.watcher.cursor).distinct()).hasSize(1);
  }

  @Test
  void quietWatchersCostNoStepAndKeepUp() {
    IntStream.range(0, 10_000).forEach(i -> new Client(Bytes.utf8("a\0quiet" + i), 0));
    write();

    assertThat(engine.run(clock.get() + 2)).isFalse();
    assertThat(clients).allMatch(each -> each.watcher.position() == 1 && each.seen.isEmpty());
  }

  @Test
  void aCrowdFromEveryPositionSharesItsReadings() {
    IntStream.range(0, 3_000).forEach(i -> write());
    LongStream.range(0, head).forEach(start -> new Client(Bytes.utf8("a\0own" + start), start));
    settle();

    assertThat(clients).allMatch(each -> each.watcher.position() == head);
    assertThat(reads).isLessThan(4 * 3_000 / 30);
  }

  @Test
  void oneWhoKeepsUpDoesNotWaitForTheDisk() {
    IntStream.range(0, 100).forEach(i -> write());
    var live = new Client(Bytes.utf8("a\0"), head);
    new Client(Bytes.utf8("a\0"), 0);
    engine.run(Long.MAX_VALUE);
    write();
    engine.run(Long.MAX_VALUE);

    assertThat(diskReads).hasSize(1);
    assertThat(live.watcher.position()).isEqualTo(head);
  }

  private void settle() {
    do {
      assertThat(engine.run(Long.MAX_VALUE)).isFalse();
    } while (finishDiskReads());
  }

  private boolean finishDiskReads() {
    assertThat(diskReads).hasSizeLessThan(3);
    diskReads.forEach(Runnable::run);
    return diskReads.removeIf(done -> true);
  }

  private void write() {
    head++;
    for (int left = random.nextInt(1, 4); left > 0; left--) {
      Update update = new Write.Mutation(key(5), Bytes.EMPTY).at(new Gtid(1, head));
      log.add(new WatchedChange<>(head, update, null));
    }
  }

  private Bytes key(int longest) {
    var key = new StringBuilder(List.of("a", "ab", "b").get(random.nextInt(3))).append('\0');
    random
        .ints(random.nextInt(longest + 1), 0, 3)
        .forEach(letter -> key.append("\0xy".charAt(letter)));
    return Bytes.utf8(key.toString());
  }

  private List<WatchedChange<Long>> between(long after, long end, Span keys) {
    return log.stream()
        .filter(each -> each.position() > after && each.position() <= end)
        .filter(each -> keys.contains(each.update().key()))
        .toList();
  }
}
