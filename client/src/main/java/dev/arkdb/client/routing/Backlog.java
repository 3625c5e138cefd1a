package dev.arkdb.client.routing;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the calls that a client holds. It takes a large burst, but once calls wait half their time
 * only to be refused, a long queue serves nobody: it is kept short until the application eases off.
 * Any thread may use it.
 */
final class Backlog {
  private static final long MOST = 64 << 20;
  private static final long WHEN_OVERLOADED = 4 << 20;
  private static final long CALM_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final AtomicLong bytes = new AtomicLong();
  private volatile long overloadedUntil = System.nanoTime();

  /** Why no further call is taken now, or null. */
  @Nullable String refusal() {
    long held = bytes.get();
    if (held >= WHEN_OVERLOADED && System.nanoTime() - overloadedUntil < 0) {
      noteOverload();
      return "Calls are being made faster than the set takes them. Let some finish before making"
          + " more.";
    }
    return held < MOST
        ? null
        : "64 MiB of calls are waiting in this client. Let some finish before making more.";
  }

  void add(int size) {
    bytes.addAndGet(size);
  }

  void remove(int size) {
    bytes.addAndGet(-size);
  }

  void noteOverload() {
    overloadedUntil = System.nanoTime() + CALM_NANOS;
  }
}
