package dev.arkdb.daemon.data.changes;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Invariant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads a feed for all its watchers. Those at one position share a {@link WatchCursor}, and cursors
 * that meet become one, so a write is usually read once and costs by the watchers that it matches.
 * A watcher holds only a position. One that has no room drops out, and holds nobody back.
 */
public final class WatchEngine<P extends Comparable<P>> {
  /** A step goes this far though its time is up, or it would read and match for nothing. */
  private static final int LEAST_SENDS = 64;

  /** With more cursors, all keys are read, so that one reading serves every cursor in its way. */
  private static final int FEW_CURSORS = 4;

  private final ChangeFeed<P> feed;
  private final LongSupplier clock;
  private final Set<Watcher<P>> watchers = new LinkedHashSet<>();
  private final TreeMap<P, WatchCursor<P>> cursors = new TreeMap<>();

  /** Those who keep up have a reading of their own, so that they never wait behind the others. */
  private final Lane front = new Lane();

  private final Lane rear = new Lane();

  /** When each was last sent anything, oldest first. Those that are owed their position are not. */
  private final Map<Watcher<P>, Long> sentAt = new LinkedHashMap<>();

  private final Set<Watcher<P>> owed = new LinkedHashSet<>();
  private @Nullable P lastInRotation;
  private boolean hindmostsTurn;
  private long keyBytes;

  public WatchEngine(ChangeFeed<P> feed, LongSupplier clock) {
    this.feed = feed;
    this.clock = clock;
  }

  public Set<Watcher<P>> watchers() {
    return Collections.unmodifiableSet(watchers);
  }

  /** What the bounds of all watchers take. */
  public long keyBytes() {
    return keyBytes;
  }

  /**
   * Takes a watcher, which waits until it is resumed.
   *
   * @param greet whether it is then told its position at once
   */
  public void open(Watcher<P> watcher, boolean greet) {
    watchers.add(watcher);
    keyBytes += watcher.keys.from().size() + watcher.keys.to().size();
    if (!greet) {
      noteSent(watcher);
    }
  }

  /** Says that the watcher's sink may have room. */
  public void resume(Watcher<P> watcher) {
    if (!watchers.contains(watcher) || watcher.readsLarge) {
      return;
    }
    if (watcher.cursor == null) {
      cursors.computeIfAbsent(watcher.position(), WatchCursor::new).add(watcher);
      watcher.ownPosition = null;
    }
    if (watcher.sink.wantsProgress() && !sentAt.containsKey(watcher)) {
      owed.add(watcher);
    }
  }

  /** Says that the sink has read a large write by itself. */
  public void resumeAfter(Watcher<P> watcher, P position) {
    watcher.readsLarge = false;
    watcher.ownPosition = position;
    resume(watcher);
  }

  /** Says that the sink has dropped what it took after a position. It waits to be resumed. */
  public void rewind(Watcher<P> watcher, P position) {
    suspend(watcher);
    watcher.ownPosition = position;
  }

  /** Returns whether the watcher was still open. */
  public boolean close(Watcher<P> watcher) {
    if (!watchers.remove(watcher)) {
      return false;
    }
    keyBytes -= watcher.keys.from().size() + watcher.keys.to().size();
    suspend(watcher);
    sentAt.remove(watcher);
    owed.remove(watcher);
    return true;
  }

  private void suspend(Watcher<P> watcher) {
    WatchCursor<P> cursor = watcher.cursor;
    if (cursor != null) {
      cursor.remove(watcher);
      if (cursor.size() == 0) {
        cursors.remove(cursor.position, cursor);
      }
    }
  }

  /** Moves the watchers on until the time is up. Returns whether there is more to do now. */
  public boolean run(long until) {
    while (!cursors.isEmpty()) {
      P head = feed.head();
      boolean moved = front.advance(() -> foremost(head), until);
      moved |= rear.advance(() -> behind(head), until);
      if (!moved) {
        break;
      } else if (clock.getAsLong() >= until) {
        return true;
      }
    }
    return false;
  }

  private @Nullable P foremost(P head) {
    P position = cursors.floorKey(head);
    return head.equals(position) || Objects.equals(position, rear.from) ? null : position;
  }

  /**
   * The hindmost gathers all that it overtakes. It has every other turn, and the rest take turns.
   */
  private @Nullable P behind(P head) {
    P foremost = cursors.floorKey(head);
    if (foremost == null) {
      return null;
    }
    NavigableMap<P, WatchCursor<P>> behind = cursors.headMap(foremost, false);
    if (behind.isEmpty()) {
      return null;
    }
    hindmostsTurn = !hindmostsTurn;
    if (!hindmostsTurn) {
      P lower = lastInRotation == null ? null : behind.lowerKey(lastInRotation);
      lastInRotation = lower == null ? behind.lastKey() : lower;
    }
    P position = hindmostsTurn ? behind.firstKey() : lastInRotation;
    return Objects.equals(position, front.from) ? null : position;
  }

  /** One reading of the feed at a time. */
  private final class Lane {
    @Nullable P from;
    private ChangeFeed.@Nullable Reading<P> reading;

    /** Starts a reading if it has none, and uses one that has come. Returns whether it used one. */
    boolean advance(Supplier<@Nullable P> choice, long until) {
      P position = from != null ? from : choice.get();
      if (position == null) {
        return false;
      } else if (from == null) {
        from = position;
        WatchCursor<P> cursor = requireNonNull(cursors.get(position));
        boolean narrow = cursor.size() == 1 && cursors.size() <= FEW_CURSORS;
        feed.read(position, narrow ? cursor.commonKeys() : null, found -> reading = found);
      }
      ChangeFeed.Reading<P> found = reading;
      if (found == null) {
        return false;
      }
      from = null;
      reading = null;
      use(position, found, until);
      return true;
    }
  }

  private void use(P from, ChangeFeed.Reading<P> reading, long until) {
    WatchCursor<P> cursor = cursors.get(from);
    if (cursor == null) {
      return;
    } else if (reading instanceof ChangeFeed.Stretch<P> stretch) {
      // Watchers of other keys may have joined the cursor while the disk was being read (W2).
      if (stretch.keys() == null || stretch.keys().equals(cursor.commonKeys())) {
        step(from, stretch, until);
      }
      return;
    }
    for (Watcher<P> watcher : cursor.watchers()) {
      if (reading instanceof ChangeFeed.Gone<P> gone && close(watcher)) {
        watcher.sink.lost(from, gone.next());
      } else if (reading instanceof ChangeFeed.LargeWrite<P> large && watchers.contains(watcher)) {
        suspend(watcher);
        watcher.readsLarge = true;
        watcher.sink.readLarge(large.position());
      }
    }
  }

  private void step(P from, ChangeFeed.Stretch<P> stretch, long until) {
    var met = new ArrayList<>(cursors.subMap(from, true, stretch.end(), true).values());
    met.removeIf(
        other ->
            !feed.passes(other.position)
                || (stretch.keys() != null
                    && !other.position.equals(from)
                    && !other.position.equals(stretch.end())));
    met.forEach(other -> cursors.remove(other.position));
    WatchCursor<P> cursor = Collections.max(met, Comparator.comparingInt(WatchCursor::size));
    met.remove(cursor);
    List<Watcher<P>> gathered = met.stream().flatMap(other -> other.watchers().stream()).toList();
    for (Watcher<P> watcher : gathered) {
      suspend(watcher);
      cursor.add(watcher);
    }
    List<Watcher<P>> late = deliver(cursor, stretch, until);
    cursor.position = stretch.end();
    gathered.stream()
        .filter(watcher -> watcher.cursor != null)
        .forEach(watcher -> watcher.ownPosition = null);
    Invariant.check(
        cursor.size() == 0 || cursors.put(cursor.position, cursor) == null,
        "no sink resumes a watcher while it takes changes");
    late.forEach(this::resume);
  }

  /** Returns those that it had no time for. Whoever is not served must leave the cursor (W1). */
  private List<Watcher<P>> deliver(
      WatchCursor<P> cursor, ChangeFeed.Stretch<P> stretch, long until) {
    var late = new ArrayList<Watcher<P>>();
    int sends = 0;
    for (var match : cursor.match(stretch.changes()).entrySet()) {
      List<WatchedChange<P>> changes = match.getValue();
      var delivery = new Watcher.Delivery<>(changes, stretch.end());
      for (Watcher<P> watcher : cursor.watchersOf(match.getKey())) {
        int first = WatchedChange.firstAfter(changes, watcher.position());
        if (first == changes.size() || watcher.cursor == null) {
          continue;
        } else if (delivery.changes().size() != changes.size() - first) {
          delivery = new Watcher.Delivery<>(changes.subList(first, changes.size()), stretch.end());
        }
        if (!late.isEmpty() || (sends >= LEAST_SENDS && clock.getAsLong() >= until)) {
          suspend(watcher);
          late.add(watcher);
        } else if (send(watcher, delivery)) {
          sends++;
        } else {
          suspend(watcher);
        }
      }
    }
    return late;
  }

  private boolean send(Watcher<P> watcher, Watcher.Delivery<P> delivery) {
    boolean taken = watcher.sink.take(delivery);
    if (taken) {
      noteSent(watcher);
    }
    return taken;
  }

  private void noteSent(Watcher<P> watcher) {
    if (watcher.sink.wantsProgress() && watchers.contains(watcher)) {
      owed.remove(watcher);
      sentAt.remove(watcher);
      sentAt.put(watcher, clock.getAsLong());
    }
  }

  /** Notes that those who have been sent nothing since this time are owed their position. */
  public void findQuietSince(long time) {
    for (var each = sentAt.entrySet().iterator(); each.hasNext(); each.remove()) {
      Map.Entry<Watcher<P>, Long> oldest = each.next();
      if (oldest.getValue() > time) {
        return;
      }
      owed.add(oldest.getKey());
    }
  }

  /**
   * Tells the quiet ones how far they are, until the time is up. One that has no room is owed again
   * when it resumes. Returns whether any is left.
   */
  public boolean showProgress(long until) {
    if (owed.isEmpty()) {
      return false;
    }
    var deliveries = new HashMap<P, Watcher.Delivery<P>>();
    while (!owed.isEmpty() && clock.getAsLong() < until) {
      Watcher<P> watcher = owed.iterator().next();
      owed.remove(watcher);
      send(
          watcher,
          deliveries.computeIfAbsent(
              watcher.position(), position -> new Watcher.Delivery<>(List.of(), position)));
    }
    return !owed.isEmpty();
  }
}
