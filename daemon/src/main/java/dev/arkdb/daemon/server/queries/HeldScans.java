package dev.arkdb.daemon.server.queries;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The snapshots that a member keeps between the pages of scans, bounded in every way. */
public final class HeldScans {
  public static final int MAX_SNAPSHOTS = 1_024;
  public static final Duration IDLE = Duration.ofMinutes(2);
  public static final Duration LIFE = Duration.ofHours(1);
  public static final long MAX_WEIGHT = 32 << 20;

  /** The answer with the last page may be lost, and that page asked for again. */
  public static final Duration AFTER_LAST_PAGE = Duration.ofSeconds(10);

  /** No snapshot has this id, since all are odd. */
  static final long NEVER_HELD = 2;

  static final String GONE =
      "The scan's snapshot is gone. A member keeps one for an hour at most, for 2 minutes between"
          + " pages, and not through a restart. Scan again.";
  static final String NO_ROOM =
      "This member holds as many snapshots as it can: "
          + MAX_SNAPSHOTS
          + ", or fewer under heavy writes. Close scans that you have done with, or try again.";

  /** One scan's snapshot. */
  static final class Held {
    final FrozenRows rows;
    final Span span;
    final Gtid position;
    private final long endsAt;
    private boolean firm;
    private boolean awaited;
    private long idleAt;

    private Held(FrozenRows rows, Span span, Gtid position, long now) {
      this.rows = rows;
      this.span = span;
      this.position = position;
      endsAt = now + LIFE.toNanos();
      idleAt = now + IDLE.toNanos();
    }
  }

  private final LongSupplier clock;

  /** So that an id means nothing to another member, or after a restart. */
  private final SplittableRandom ids = new SplittableRandom(new SecureRandom().nextLong());

  /** The least lately used comes first. */
  private final Map<Long, Held> held = new LinkedHashMap<>(16, 0.75f, true);

  private long weight;

  public HeldScans(LongSupplier clock) {
    this.clock = clock;
  }

  /** Takes the rows and returns their id, or returns 0 if there is no room. */
  public long add(FrozenRows rows, Span span, Gtid position, boolean firm) {
    // Many callers want a first page alone, and must not push out those who are reading on.
    makeRoomFor(rows, other -> !other.firm && !other.awaited);
    makeRoomFor(rows, other -> !other.firm);
    if (!hasRoomFor(rows)) {
      return 0;
    }
    var snapshot = new Held(rows, span, position, clock.getAsLong());
    snapshot.firm = firm;
    long id = ids.nextLong() | 1;
    held.put(id, snapshot);
    weight += rows.weight();
    return id;
  }

  private void makeRoomFor(FrozenRows rows, Predicate<Held> yields) {
    for (var each = held.values().iterator(); !hasRoomFor(rows) && each.hasNext(); ) {
      Held other = each.next();
      if (yields.test(other)) {
        each.remove();
        close(other);
      }
    }
  }

  private boolean hasRoomFor(FrozenRows rows) {
    return held.size() < MAX_SNAPSHOTS && (held.isEmpty() || weight + rows.weight() <= MAX_WEIGHT);
  }

  public boolean has(long id) {
    return held.containsKey(id);
  }

  public @Nullable Held use(long id) {
    Held snapshot = held.get(id);
    if (snapshot != null) {
      snapshot.awaited = true;
      snapshot.idleAt = clock.getAsLong() + IDLE.toNanos();
    }
    return snapshot;
  }

  public void noteLastPage(Held snapshot) {
    snapshot.firm = false;
    snapshot.awaited = false;
    snapshot.idleAt = clock.getAsLong() + AFTER_LAST_PAGE.toNanos();
  }

  public void release(long id) {
    Held snapshot = held.remove(id);
    if (snapshot != null) {
      close(snapshot);
    }
  }

  public void sweep() {
    long now = clock.getAsLong();
    releaseIf(snapshot -> now >= Math.min(snapshot.idleAt, snapshot.endsAt));
  }

  public void releaseAll() {
    releaseIf(snapshot -> true);
  }

  private void releaseIf(Predicate<Held> over) {
    held.entrySet().stream()
        .filter(each -> over.test(each.getValue()))
        .map(Map.Entry::getKey)
        .toList()
        .forEach(this::release);
  }

  private void close(Held snapshot) {
    weight -= snapshot.rows.weight();
    snapshot.rows.close();
  }
}
