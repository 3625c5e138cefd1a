package dev.arkdb.e2e.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Range;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Threads that put fresh keys until they are stopped, and remember which were confirmed. */
public final class Writers implements AutoCloseable {
  public static final String COLLECTION = "load";

  private static final long PAUSE_MILLIS = 2;

  private final ArkCollection target;
  private final AtomicLong issued = new AtomicLong();
  private final Set<Long> confirmed = ConcurrentHashMap.newKeySet();
  private final Queue<Throwable> errors = new ConcurrentLinkedQueue<>();
  private final List<Thread> threads;
  private volatile boolean stopping;

  public Writers(ArkClient client, int count) {
    target = client.collection(COLLECTION);
    threads =
        IntStream.range(0, count).mapToObj(i -> new Thread(this::write, "writer-" + i)).toList();
    threads.forEach(Thread::start);
  }

  public int confirmed() {
    return confirmed.size();
  }

  /** Waits until this many more writes have been confirmed. */
  public void awaitMore(int writes) {
    int goal = confirmed() + writes;
    LocalSet.eventually(writes + " more writes")
        .failFast(() -> assertThat(errors).isEmpty())
        .until(() -> confirmed() >= goal);
  }

  /** Stops, and checks that no write failed and that the set has every confirmed one. */
  public void assertNothingLost() throws InterruptedException {
    stopping = true;
    for (Thread thread : threads) {
      thread.join();
    }
    assertThat(errors).isEmpty();
    assertThat(confirmed).isNotEmpty();
    var lost = new TreeSet<>(confirmed);
    target
        .scan(Range.ALL)
        .filter(item -> item.text().equals("value-" + item.keyText()))
        .forEach(item -> lost.remove(Long.parseLong(item.keyText())));
    assertThat(lost).as("confirmed writes that are gone").isEmpty();
  }

  @Override
  public void close() {
    stopping = true;
    threads.forEach(Thread::interrupt);
  }

  private void write() {
    try {
      while (!stopping) {
        long key = issued.incrementAndGet();
        target.put(Long.toString(key), "value-" + key);
        confirmed.add(key);
        // Members that are starting need some of the machine too.
        Thread.sleep(PAUSE_MILLIS);
      }
    } catch (RuntimeException | InterruptedException e) {
      errors.add(e);
    }
  }
}
