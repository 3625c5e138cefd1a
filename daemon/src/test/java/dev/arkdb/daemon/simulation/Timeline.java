package dev.arkdb.daemon.simulation;

import java.util.Locale;
import java.util.PriorityQueue;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Simulated time, what is due in it, and the trace of what has happened. */
public final class Timeline {
  public static final long MILLISECOND = 1_000_000;
  public static final long SECOND = 1_000 * MILLISECOND;

  private record Event(long time, long order, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return time != other.time ? Long.compare(time, other.time) : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private final Consumer<String> trace;
  private long now;
  private long order;

  /** The trace may be null, which is much quicker. */
  Timeline(Consumer<String> trace) {
    this.trace = trace;
  }

  public long now() {
    return now;
  }

  public void after(long delay, Runnable action) {
    events.add(new Event(now + delay, order++, action));
  }

  /** Runs until the condition holds or the time is up, and says whether it holds. */
  public boolean runUntil(BooleanSupplier done, long limit) {
    long end = now + limit;
    while (!done.getAsBoolean()) {
      if (events.isEmpty() || events.peek().time() > end) {
        now = end;
        return false;
      }
      Event next = events.remove();
      now = next.time();
      next.action().run();
    }
    return true;
  }

  void run(long duration) {
    runUntil(() -> false, duration);
  }

  public boolean isTracing() {
    return trace != null;
  }

  public void trace(Object who, String what) {
    if (trace != null) {
      trace.accept(String.format(Locale.ROOT, "%10.6f %s %s", now / (double) SECOND, who, what));
    }
  }
}
