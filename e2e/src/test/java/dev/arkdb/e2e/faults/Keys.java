package dev.arkdb.e2e.faults;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;

/**
 * The few keys that the clients contend for. Each is retired before its history grows costly to
 * check: every call of unknown outcome doubles the orders that the checker may have to try.
 */
final class Keys {
  private static final int LIVE = 4;
  private static final int MAX_CALLS = 300;
  private static final int MAX_DOUBTS = 4;

  /** A write would cover up a lost one before it, so a counter is only read and incremented. */
  static final class Key {
    final String name;
    final boolean counter;
    final AtomicInteger doubts = new AtomicInteger();
    private int calls;

    private Key(boolean counter, int number) {
      this.name = (counter ? "counter-" : "register-") + number;
      this.counter = counter;
    }
  }

  private final List<Key> all = new ArrayList<>();
  private final List<Key> live = new ArrayList<>();

  Keys() {
    for (int slot = 0; slot < LIVE; slot++) {
      live.add(fresh(slot));
    }
  }

  synchronized Key pick(RandomGenerator random) {
    int slot = random.nextInt(LIVE);
    if (live.get(slot).calls >= MAX_CALLS || live.get(slot).doubts.get() >= MAX_DOUBTS) {
      live.set(slot, fresh(slot));
    }
    Key key = live.get(slot);
    key.calls++;
    return key;
  }

  synchronized List<Key> all() {
    return List.copyOf(all);
  }

  private Key fresh(int slot) {
    var key = new Key(slot % 2 == 0, all.size());
    all.add(key);
    return key;
  }
}
