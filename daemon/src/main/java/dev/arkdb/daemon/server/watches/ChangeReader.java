package dev.arkdb.daemon.server.watches;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Storage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads the oplog for all watchers. Those at one position share a {@link WatchCursor}, and cursors
 * that meet become one, so an entry is usually read once and costs by the watchers that it matches.
 */
final class ChangeReader {
  private static final int BATCH_WEIGHT = 512 << 10;

  /** A step goes this far though its time is up, or it would read and match for nothing. */
  private static final int LEAST_SENDS = 64;

  /** What the reader does with the watchers that it cannot carry on. */
  interface Delivery {
    /**
     * Sends the response, or returns false if there is no room, and the watcher leaves its cursor.
     */
    boolean send(Watcher watcher, WatchResponse response);

    void fail(Watcher watcher, Failure failure);
  }

  private record Fetch(Gtid after, List<Entry> entries) {}

  private final Storage storage;
  private final LongSupplier clock;
  private final Delivery delivery;
  private final TreeMap<Gtid, WatchCursor> cursors = new TreeMap<>();

  /** Those that a step has brought up to a range delete which they cannot be told of. */
  private final List<Watcher> beforeRange = new ArrayList<>();

  private Gtid lastInRotation = Gtid.ZERO;
  private int steps;
  private int sendsInStep;

  /** One batch at a time comes from the disk. It has no entries while it is being read. */
  private @Nullable Fetch fetch;

  ChangeReader(Storage storage, LongSupplier clock, Delivery delivery) {
    this.storage = storage;
    this.clock = clock;
    this.delivery = delivery;
  }

  /** Takes a watcher that has no cursor. */
  void add(Watcher watcher) {
    cursors.computeIfAbsent(watcher.position(), WatchCursor::new).add(watcher);
    watcher.ownPosition = null;
  }

  void remove(Watcher watcher) {
    WatchCursor cursor = watcher.cursor;
    if (cursor != null) {
      cursor.remove(watcher);
      if (cursor.size() == 0) {
        cursors.remove(cursor.position, cursor);
      }
    }
  }

  /** Moves cursors on until the time is up. Returns whether any could go on now. */
  boolean run(long until) {
    Fetch fetched = fetch;
    if (fetched != null && !fetched.entries().isEmpty()) {
      fetch = null;
      WatchCursor cursor = cursors.get(fetched.after());
      if (cursor != null && !endIfUnusable(cursor)) {
        step(fetched.after(), fetched.entries(), until);
      }
    }
    while (!cursors.isEmpty() && cursors.firstKey().isBefore(storage.log().commit())) {
      if (clock.getAsLong() >= until) {
        return true;
      }
      // While the disk is read, those who keep up go on.
      Gtid from = fetch == null ? next() : requireNonNull(cursors.lowerKey(storage.log().commit()));
      if (endIfUnusable(requireNonNull(cursors.get(from)))) {
        continue;
      }
      if (storage.isInMemory(from)) {
        step(from, storage.committedAfter(from, BATCH_WEIGHT), until);
      } else if (fetch == null) {
        fetch = new Fetch(from, List.of());
        storage.fetchCommitted(from, BATCH_WEIGHT, entries -> fetch = new Fetch(from, entries));
      } else {
        break;
      }
    }
    return false;
  }

  /** Why a watcher cannot go on from this position, or null. */
  @Nullable Failure objection(Gtid position) {
    LogState log = storage.log();
    if (position.isBefore(storage.base())) {
      return Failures.of(
          Failure.Code.TRIMMED,
          ("This member's oplog begins after %s, so the changes since %s are gone. Start a new"
                  + " watch from now, and then scan the collection. A larger oplog keeps more.")
              .formatted(storage.base(), position));
    }
    if (!position.isAfter(log.commit()) && !log.contains(position)) {
      return Failures.of(
          Failure.Code.REFUSED,
          ("The set never committed %s. It may be from another set, or from before a restore."
                  + " Resume from a position that a watch of this set gave, or start a new watch"
                  + " from now and then scan the collection.")
              .formatted(position));
    }
    return null;
  }

  /**
   * The foremost cursor has those who keep up, and the hindmost gathers all that it overtakes. They
   * get a third of the steps each, and every cursor in turn gets the rest.
   */
  private Gtid next() {
    NavigableMap<Gtid, WatchCursor> behind = cursors.headMap(storage.log().commit(), false);
    steps = (steps + 1) % 3;
    if (steps > 0) {
      return steps == 1 ? behind.lastKey() : behind.firstKey();
    }
    lastInRotation = Objects.requireNonNullElse(behind.lowerKey(lastInRotation), behind.lastKey());
    return lastInRotation;
  }

  private void step(Gtid from, List<Entry> entries, long until) {
    Gtid end = entries.get(entries.size() - 1).gtid();
    var gathered = new ArrayList<Watcher>();
    WatchCursor cursor = gather(from, end, gathered);
    sendsInStep = 0;
    var late = new ArrayList<Watcher>();
    cursor
        .match(from, entries)
        .forEach((group, matches) -> deliver(group, matches, end, until, late));
    cursor.position = end;
    gathered.stream()
        .filter(watcher -> cursor.equals(watcher.cursor))
        .forEach(watcher -> watcher.ownPosition = null);
    if (cursor.size() > 0) {
      cursors.put(end, cursor);
    }
    late.forEach(this::add);
    beforeRange.forEach(this::add);
    beforeRange.clear();
  }

  private boolean endIfUnusable(WatchCursor cursor) {
    Failure failure = objection(cursor.position);
    if (failure != null) {
      cursor.watchers().forEach(watcher -> delivery.fail(watcher, failure));
    }
    return failure != null;
  }

  /** Takes out the cursors within a stretch, and moves the watchers of all to the largest. */
  private WatchCursor gather(Gtid from, Gtid end, List<Watcher> moved) {
    NavigableMap<Gtid, WatchCursor> stretch = cursors.subMap(from, true, end, true);
    var met = new ArrayList<>(stretch.values());
    met.removeIf(this::endIfUnusable);
    stretch.clear();
    WatchCursor largest = Collections.max(met, Comparator.comparingInt(WatchCursor::size));
    met.remove(largest);
    for (WatchCursor smaller : met) {
      for (Watcher watcher : smaller.watchers()) {
        smaller.remove(watcher);
        largest.add(watcher);
        moved.add(watcher);
      }
    }
    return largest;
  }

  private void deliver(
      WatchCursor.Group group,
      List<WatchCursor.Match> matches,
      Gtid end,
      long until,
      List<Watcher> late) {
    boolean refusesOne =
        !group.interest.takesRanges() && firstWriteWithRange(matches, 0) < matches.size();
    int built = -1;
    WatchResponse response = WatchResponse.getDefaultInstance();
    for (Watcher watcher : List.copyOf(group.watchers)) {
      int first = firstAfter(matches, watcher.position());
      if (first == matches.size()) {
        continue;
      }
      int stop = refusesOne ? firstWriteWithRange(matches, first) : matches.size();
      if (stop == first) {
        delivery.fail(watcher, rangeDeleted(matches.get(first).version()));
        continue;
      }
      boolean sent = false;
      if (!late.isEmpty() || (sendsInStep >= LEAST_SENDS && clock.getAsLong() >= until)) {
        late.add(watcher);
      } else if (watcher.sink.isReady()) {
        if (first != built) {
          built = first;
          Gtid reached = stop == matches.size() ? end : matches.get(stop).follows();
          response = response(matches.subList(first, stop), reached);
        }
        sent = delivery.send(watcher, response);
        sendsInStep++;
      }
      if (!sent || stop < matches.size()) {
        remove(watcher);
        watcher.ownPosition = matches.get(sent ? stop : first).follows();
        if (sent) {
          beforeRange.add(watcher);
        }
      }
    }
  }

  /** The index of that write's first change, or the size if there is no such write. */
  private static int firstWriteWithRange(List<WatchCursor.Match> matches, int from) {
    for (int at = from; at < matches.size(); at++) {
      if (matches.get(at).change().hasDeletedRange()) {
        return firstAfter(matches, matches.get(at).follows());
      }
    }
    return matches.size();
  }

  private static Failure rangeDeleted(Gtid version) {
    return Failures.of(
        Failure.Code.TRIMMED,
        ("Write %s deleted more keys than a watch can list. Start a new watch from now, and then"
                + " scan the collection. A watch that takes deleted ranges would have gone on.")
            .formatted(version));
  }

  private static int firstAfter(List<WatchCursor.Match> matches, Gtid position) {
    int low = 0;
    for (int high = matches.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (matches.get(middle).version().isAfter(position)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  WatchResponse response(List<WatchCursor.Match> matches, Gtid position) {
    var response =
        WatchResponse.newBuilder()
            .setPosition(EntryCodec.encode(position))
            .setSetId(ConfigurationCodec.idText(storage.log().configuration().setId()));
    matches.forEach(match -> response.addChanges(match.change()));
    return response.build();
  }
}
