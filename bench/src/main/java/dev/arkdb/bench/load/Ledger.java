package dev.arkdb.bench.load;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/**
 * Chooses keys and values, and remembers what was confirmed, so that every read can be checked.
 * Keys come round in a shuffled order that is the same for every system. A key has at most one
 * write in flight, so its last confirmed value is never in doubt.
 */
public final class Ledger {
  public static final int VALUE_BYTES = 256;

  private final int[] order;
  private final AtomicIntegerArray attempted;
  private final AtomicIntegerArray confirmed;
  private final AtomicIntegerArray busy;
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong reads = new AtomicLong();

  public Ledger(int keys) {
    order = IntStream.range(0, keys).toArray();
    var random = new SplittableRandom(1);
    for (int i = keys - 1; i > 0; i--) {
      int other = random.nextInt(i + 1);
      int moved = order[other];
      order[other] = order[i];
      order[i] = moved;
    }
    attempted = new AtomicIntegerArray(keys);
    confirmed = new AtomicIntegerArray(keys);
    busy = new AtomicIntegerArray(keys);
  }

  public int keys() {
    return order.length;
  }

  /** How many keys have been written to. As many reads in a row check every one of them. */
  public int keysUsed() {
    return (int) Math.min(writes.get(), order.length);
  }

  /** Writes the next key. */
  public CompletableFuture<?> write(Driver driver) {
    int key = claim();
    int version = attempted.incrementAndGet(key);
    return driver
        .put(name(key), value(key, version), version == 1)
        .whenComplete((result, error) -> release(key, error == null));
  }

  /** Writes the next {@code count} keys in one call. */
  public CompletableFuture<?> writeTogether(BatchDriver driver, int count) {
    int[] keys = IntStream.generate(this::claim).limit(count).toArray();
    var values = new LinkedHashMap<String, byte[]>();
    for (int key : keys) {
      values.put(name(key), value(key, attempted.incrementAndGet(key)));
    }
    return driver
        .putAll(values)
        .whenComplete(
            (result, error) -> Arrays.stream(keys).forEach(key -> release(key, error == null)));
  }

  /** Reads the next key, and fails unless it holds its last confirmed value or a later attempt. */
  public CompletableFuture<?> read(Driver driver) {
    int key = order[(int) (reads.getAndIncrement() % keysUsed())];
    int least = confirmed.get(key);
    return driver.get(name(key)).thenAccept(found -> check(key, least, found));
  }

  private int claim() {
    for (int tries = 0; tries < order.length; tries++) {
      int key = order[(int) (writes.getAndIncrement() % order.length)];
      if (busy.compareAndSet(key, 0, 1)) {
        return key;
      }
    }
    throw new BenchFailure("Every key has a write in flight. Use more keys.");
  }

  private void release(int key, boolean wasConfirmed) {
    if (wasConfirmed) {
      confirmed.set(key, attempted.get(key));
    }
    busy.set(key, 0);
  }

  private void check(int key, int least, byte[] found) {
    int version = found.length == VALUE_BYTES ? ByteBuffer.wrap(found).getInt() : 0;
    boolean whole = version == 0 ? found.length == 0 : Arrays.equals(found, value(key, version));
    if (!whole || version > attempted.get(key)) {
      throw new BenchFailure(name(key) + " holds a value that was never written.");
    }
    if (version < least) {
      throw new BenchFailure(
          "Write "
              + least
              + " of "
              + name(key)
              + " was confirmed, but a read found "
              + version
              + ".");
    }
  }

  public static String name(int key) {
    return "key" + (100_000_000 + key);
  }

  /** Random after the version, so that no system gains from compression. */
  private static byte[] value(int key, int version) {
    var value = ByteBuffer.allocate(VALUE_BYTES).putInt(version).putInt(key);
    var random = new SplittableRandom(((long) key << 32) | version);
    while (value.hasRemaining()) {
      value.putLong(random.nextLong());
    }
    return value.array();
  }
}
