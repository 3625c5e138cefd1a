package dev.arkdb.e2e.faults;

import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Item;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Range;
import dev.arkdb.e2e.faults.History.Call;
import dev.arkdb.e2e.faults.History.Kind;
import dev.arkdb.e2e.faults.History.Outcome;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;

/** One client: it makes a call at a time, and records each. */
final class Caller {
  /**
   * Further apart than increments can reach, so no key holds a value twice. A condition on a
   * version then means the same as the checker's condition on a value.
   */
  private static final long VALUE_STEP = 1_000_000;

  private static final AtomicLong VALUES = new AtomicLong();

  private final int id;
  private final ArkCollection collection;
  private final History history;

  Caller(int id, ArkCollection collection, History history) {
    this.id = id;
    this.collection = collection;
    this.history = history;
  }

  /** Returns whether the read was answered. */
  boolean read(Keys.Key key) {
    return read(key, found -> {});
  }

  void change(Keys.Key key, RandomGenerator random) {
    switch (key.counter ? 0 : random.nextInt(5)) {
      case 0 -> increment(key);
      case 1 -> write(key);
      case 2 -> delete(key, random.nextBoolean());
      default -> compareAndSet(key);
    }
  }

  private boolean read(Keys.Key key, Consumer<Optional<Item>> then) {
    return record(
        key,
        Kind.READ,
        0,
        0,
        () -> {
          Optional<Item> found = collection.get(key.name);
          then.accept(found);
          return number(found);
        });
  }

  private void increment(Keys.Key key) {
    record(key, Kind.INCREMENT, 1, 0, () -> collection.increment(key.name, 1));
  }

  private void write(Keys.Key key) {
    put(key, Kind.WRITE, 0, Condition.NONE);
  }

  /** To the checker, a missing key holds 0. */
  private void delete(Keys.Key key, boolean asRange) {
    record(
        key,
        Kind.WRITE,
        0,
        0,
        () -> {
          if (asRange) {
            collection.delete(Range.key(key.name));
          } else {
            collection.delete(key.name);
          }
          return 0;
        });
  }

  private void compareAndSet(Keys.Key key) {
    var seen = new AtomicReference<Optional<Item>>();
    if (read(key, seen::set)) {
      put(key, Kind.CAS, number(seen.get()), Condition.unchanged(seen.get()));
    }
  }

  private void put(Keys.Key key, Kind kind, long expected, Condition condition) {
    long value = VALUES.addAndGet(VALUE_STEP);
    record(
        key,
        kind,
        value,
        expected,
        () -> {
          collection.put(key.name, Long.toString(value), condition);
          return 0;
        });
  }

  private boolean record(
      Keys.Key key, Kind kind, long argument, long expected, LongSupplier action) {
    long start = history.now();
    long result = 0;
    Outcome outcome = Outcome.OK;
    try {
      result = action.getAsLong();
    } catch (ArkException e) {
      outcome = outcome(e);
    }
    history.add(new Call(id, key.name, kind, argument, expected), start, outcome, result);
    if (outcome == Outcome.UNKNOWN && kind != Kind.READ) {
      key.doubts.incrementAndGet();
    }
    return outcome == Outcome.OK;
  }

  private static Outcome outcome(ArkException failure) {
    if (failure instanceof ConditionFailedException) {
      return Outcome.CONDITION_FAILED;
    }
    return failure instanceof NotAppliedException ? Outcome.NOT_APPLIED : Outcome.UNKNOWN;
  }

  private static long number(Optional<Item> item) {
    return item.map(found -> Long.parseLong(found.text())).orElse(0L);
  }
}
