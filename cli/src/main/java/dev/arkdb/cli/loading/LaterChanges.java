package dev.arkdb.cli.loading;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.cli.records.writes.RolledBack.FullKey;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Change;
import dev.arkdb.client.Changes;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * What others have done to some keys of one collection, as the oplog tells it. A deleted key leaves
 * no version behind, so nothing else can tell it from one that never existed.
 */
final class LaterChanges implements AutoCloseable {
  /** Elections that fail use up terms, but not as many as this. */
  private static final int SKIPPED_TERMS = 200;

  /** Catching up with a quiet collection takes a second, which is too long for every write. */
  private static final Duration FRESH = Duration.ofSeconds(1);

  private static final Range NO_KEYS = Range.ALL.before("");

  enum Finding {
    UNTOUCHED,
    CHANGED,
    NEIGHBOURS_DELETED,
    UNKNOWN
  }

  private final String name;
  private final ArkCollection collection;
  private final Set<FullKey> wanted;
  private final Set<Version> own;
  private final Map<FullKey, Version> latest = new HashMap<>();
  private final BulkDeletes bulk;
  private @Nullable Watch watch;
  private Version from = Version.START;
  private Version reached = Version.START;
  private Version goal = Version.START;
  private long staleAt;
  private long trimmedTerm = -1;

  /** The writes in {@code own}, which may grow, do not count. */
  LaterChanges(ArkClient ark, String name, Set<FullKey> wanted, Set<Version> own) {
    this.name = name;
    this.collection = ark.collection(name);
    this.wanted = wanted;
    this.own = own;
    this.bulk = new BulkDeletes(collection);
  }

  /** A write to this collection, by which the watch can show at once that it has kept up. */
  void wrote(Version version) {
    goal = version;
  }

  Finding since(Version position, FullKey key) {
    if (position.term() == trimmedTerm) {
      return Finding.UNKNOWN;
    }
    try {
      Optional<Watch> open =
          watch == null || position.compareTo(from) < 0 ? open(position) : Optional.of(watch);
      if (open.isPresent()) {
        if (isDeletePending(key)) {
          return Finding.CHANGED;
        }
        catchUp(open.get());
        if (latest.getOrDefault(key, Version.START).compareTo(position) > 0) {
          return Finding.CHANGED;
        }
        return bulk.mayHaveCovered(key.key(), position)
            ? Finding.NEIGHBOURS_DELETED
            : Finding.UNTOUCHED;
      }
    } catch (NotAppliedException e) {
      if (e.code() != Failure.Code.TRIMMED) {
        throw e;
      }
    }
    close();
    trimmedTerm = position.term();
    return Finding.UNKNOWN;
  }

  private Optional<Watch> open(Version position) {
    close();
    Optional<Version> start = holds(position) ? Optional.of(position) : nextTerm(position);
    if (start.isPresent()) {
      watch = collection.with(options -> options.after(start.get())).watch(Range.ALL);
      from = position;
      reached = start.get();
      staleAt = System.nanoTime();
    }
    return Optional.ofNullable(watch);
  }

  /**
   * If the log ends a term before this position, it goes on with the empty first entry of another.
   */
  private Optional<Version> nextTerm(Version position) {
    return LongStream.rangeClosed(position.term() + 1, now().term())
        .limit(SKIPPED_TERMS)
        .mapToObj(term -> new Version(term, 0))
        .filter(this::holds)
        .findFirst();
  }

  private boolean holds(Version position) {
    try {
      collection.with(options -> options.after(position)).page(NO_KEYS);
      return true;
    } catch (NotAppliedException e) {
      if (e.code() != Failure.Code.REFUSED) {
        throw e;
      }
      return false;
    }
  }

  /** The end of a large lease takes its keys away before the oplog lists their deletes. */
  private boolean isDeletePending(FullKey key) {
    try (Scan scan = collection.pages(Range.key(key.key()))) {
      return scan.hasPendingDeletes();
    }
  }

  private Version now() {
    try (Scan scan = collection.pages(NO_KEYS)) {
      return scan.position().orElseThrow().version();
    }
  }

  private void catchUp(Watch changes) {
    boolean stale = System.nanoTime() - staleAt >= 0;
    goal = stale ? now() : goal;
    boolean behind = reached.compareTo(goal) < 0;
    while (reached.compareTo(goal) < 0) {
      Changes next = changes.next();
      List<Change> others =
          next.changes().stream().filter(change -> !own.contains(change.version())).toList();
      others.forEach(this::note);
      bulk.note(others);
      reached = next.position();
    }
    staleAt = stale || behind ? System.nanoTime() + FRESH.toNanos() : staleAt;
  }

  private void note(Change change) {
    change
        .deletedRange()
        .map(range -> wanted.stream().filter(key -> range.contains(key.key())).toList())
        .orElse(List.of(new FullKey(name, change.key())))
        .stream()
        .filter(key -> key.collection().equals(name) && wanted.contains(key))
        .forEach(key -> latest.put(key, change.version()));
  }

  @Override
  public void close() {
    if (watch != null) {
      watch.close();
      watch = null;
    }
  }
}
