package dev.arkdb.e2e.faults;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Item;
import dev.arkdb.client.Lock;
import dev.arkdb.client.Range;
import dev.arkdb.client.Transaction;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.random.RandomGenerator;

/**
 * Holders of one lock, who write under its token, and go on trying their old tokens. Each accepted
 * write is a key of its own, so in the order of their versions the tokens must never fall.
 */
final class Fence {
  private static final Duration TIME_TO_LIVE = Duration.ofSeconds(1);

  private final String name;
  private final AtomicLong serial = new AtomicLong();
  private final AtomicLong holders = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();
  private final AtomicReference<Lock> earlier = new AtomicReference<>();
  private long accepted;
  private long stale;

  Fence(String name) {
    this.name = name;
  }

  void takeTurn(ArkClient ark, RandomGenerator random) {
    Optional<Lock> taken = ark.tryLock(name, TIME_TO_LIVE, Duration.ofSeconds(3));
    if (taken.isEmpty()) {
      return;
    }
    Lock lock = taken.get();
    try {
      holders.incrementAndGet();
      write(ark, lock, true);
      Lock before = earlier.getAndSet(lock);
      if (before != null) {
        write(ark, before, true);
      }
      if (random.nextInt(3) > 0) {
        lock.close();
        return;
      }
      // As a holder that was paused, and writes on while its lease runs out and another takes over.
      lock.lease().abandon();
      for (int left = 30; left > 0 && write(ark, lock, true); left--) {
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
      }
    } finally {
      lock.lease().abandon();
    }
  }

  /** An old holder writes without asking whether it still holds the lock. */
  void writeUnfenced(ArkClient ark) {
    Lock first = ark.lock(name, TIME_TO_LIVE);
    first.close();
    try (Lock second = ark.lock(name, TIME_TO_LIVE)) {
      write(ark, second, false);
      write(ark, first, false);
    }
  }

  private boolean write(ArkClient ark, Lock lock, boolean fenced) {
    Batch note =
        new Batch().put(name, Long.toString(serial.incrementAndGet()), Long.toString(lock.token()));
    boolean held =
        ark.write(Transaction.when(fenced ? List.of(lock.held()) : List.of()).then(note))
            .succeeded();
    refused.addAndGet(held ? 0 : 1);
    return held;
  }

  void audit(ArkClient ark) {
    List<Item> writes =
        ark.collection(name).scan(Range.ALL).sorted(Comparator.comparing(Item::version)).toList();
    accepted = writes.size();
    stale = 0;
    long highest = 0;
    for (Item write : writes) {
      long token = Long.parseLong(write.text());
      stale += token < highest ? 1 : 0;
      highest = Math.max(highest, token);
    }
  }

  boolean held() {
    return stale == 0;
  }

  boolean wasBusy() {
    return holders.get() >= 5 && accepted >= 5 && refused.get() >= 5;
  }

  @Override
  public String toString() {
    return "%s holders; %s writes were refused, and %s of %s accepted had a stale token"
        .formatted(holders, refused, stale, accepted);
  }
}
