package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A disk that keeps what was synced, and at a crash any prefix of the rest. */
public final class MemoryStorage implements Storage {
  /** The latest committed entries that are read without the disk. */
  private static final int IN_MEMORY = 8;

  /** Everything that a member stores. */
  private static final class State {
    LogState log = new LogState(0, LogSummary.EMPTY, List.of());
    TreeMap<Bytes, Row> rows = new TreeMap<>();
    List<Entry> committed = new ArrayList<>();
    Gtid base = Gtid.ZERO;

    void apply(Change change) {
      List<Entry> left = log.apply(change);
      if (change instanceof Change.Commit) {
        left.forEach(this::commit);
      }
    }

    void commit(Entry entry) {
      committed.add(entry);
      Ledger.replay(entry, rows);
    }

    State copy() {
      var copy = new State();
      copy.log = new LogState(log.maxVotedTermId(), log.notes(), log.history(), log.tail());
      copy.rows = new TreeMap<>(rows);
      copy.committed = new ArrayList<>(committed);
      copy.base = base;
      return copy;
    }
  }

  private final long id;
  private final Invariants invariants;
  private final int oplogEntries;
  private final ArrayDeque<Change> unsynced = new ArrayDeque<>();
  private final Set<Gtid> everSynced = new HashSet<>();
  private final List<Host> homes = new ArrayList<>();
  private Host host;
  private State live = new State();
  private State durable = new State();
  private long changes;
  private boolean isCopy;
  private Gtid retained;
  public boolean full;
  public boolean nearlyFull;
  public boolean makingRoom;

  /** Every row counts as a mebibyte. */
  public long spareBytes = Space.AMPLE.spareBytes();

  /** Whether it is at work while it is behind, and has not hung. */
  public boolean working;

  private long activity;

  /** It is behind once it has taken so many more. */
  public long commitsAllowed = Long.MAX_VALUE;

  /** Where its log ended when it, or the end of a turn, last kept a primary from committing. */
  Gtid putOffThrough = Gtid.ZERO;

  MemoryStorage(long id, Host host, Invariants invariants, int oplogEntries) {
    this.id = id;
    this.host = host;
    homes.add(host);
    this.invariants = invariants;
    this.oplogEntries = oplogEntries;
  }

  MemoryStorage movedTo(Host other) {
    host = other;
    homes.add(other);
    return this;
  }

  /** As a snapshot of the volume would be: it has what was synced. */
  public MemoryStorage copiedTo(Host other) {
    var copy = new MemoryStorage(id, other, invariants, oplogEntries);
    copy.durable = durable.copy();
    copy.live = durable.copy();
    copy.changes = changes - unsynced.size();
    copy.isCopy = true;
    return copy;
  }

  boolean isCopy() {
    return isCopy;
  }

  /** What the real store does at a start, when its files are not the ones that it wrote. */
  void showAsCopy() {
    durable.apply(new Change.Note(durable.log.notes().ofCopy(host.wallClock())));
    live = durable.copy();
    changes++;
  }

  /** Null if the log is empty, or a snapshot brought no entry. */
  Entry lastEntry() {
    List<Entry> entries =
        live.log.last().equals(live.log.commit()) ? live.committed : live.log.tail();
    return entries.isEmpty() ? null : entries.get(entries.size() - 1);
  }

  public MemberNotes durableNotes() {
    return durable.log.notes();
  }

  boolean wasEverIn(Host home) {
    return homes.contains(home);
  }

  @Override
  public long changes() {
    return changes;
  }

  public void syncThrough(long change) {
    while (changes - unsynced.size() < change) {
      Change next = unsynced.removeFirst();
      durable.apply(next);
      if (next instanceof Change.Append append) {
        everSynced.add(append.entry().gtid());
      }
    }
  }

  /** Keeps this share of the unsynced changes. */
  void crash(double share) {
    syncThrough(changes - unsynced.size() + (long) (share * unsynced.size()));
    changes -= unsynced.size();
    unsynced.clear();
    retained = null;
    live = durable.copy();
  }

  boolean hasEverSynced(Gtid gtid) {
    return everSynced.contains(gtid) || durable.log.contains(gtid);
  }

  public NavigableMap<Bytes, Row> rows() {
    return live.rows;
  }

  @Override
  public long storageId() {
    return id;
  }

  @Override
  public LogState log() {
    return live.log;
  }

  @Override
  public long save(Change change) {
    invariants.beforeSave(host, change);
    live.apply(change);
    unsynced.add(change);
    commitsAllowed -= change instanceof Change.Commit ? 1 : 0;
    while (live.committed.size()
        > (retained != null && !retained.isAfter(live.base) ? 2 : 1) * oplogEntries) {
      live.base = live.committed.remove(0).gtid();
    }
    return ++changes;
  }

  @Override
  public void flush() {
    host.startSync();
  }

  @Override
  public boolean isFull() {
    return full;
  }

  @Override
  public Space space() {
    return new Space(spareBytes, (long) live.rows.size() << 20, 0, makingRoom);
  }

  @Override
  public long bytesIn(Span span) {
    return (long) span.of(live.rows).size() << 20;
  }

  @Override
  public boolean isNearlyFull() {
    return full || nearlyFull;
  }

  @Override
  public long activity() {
    return working ? ++activity : activity;
  }

  @Override
  public boolean isBehind() {
    if (commitsAllowed <= 0 && host.isPrimary()) {
      putOffThrough = live.log.last();
    }
    return commitsAllowed <= 0;
  }

  @Override
  public Row get(Bytes key) {
    return live.rows.get(key);
  }

  @Override
  public void fetchRow(Bytes key, Consumer<Row> then) {
    then.accept(get(key));
  }

  /** A client's rows come at once, so that they can be judged. */
  @Override
  public FrozenRows freeze(List<Span> spans) {
    var copy = new TreeMap<Bytes, Row>();
    spans.forEach(span -> copy.putAll(span.of(live.rows)));
    return FrozenRows.inMemory(Rows.in(copy));
  }

  /** A snapshot's rows come late. */
  @Override
  public void fetchPage(RowPage.Range range, Consumer<RowPage> then) {
    RowPage page = range.read(Rows.in(live.rows));
    host.afterReading(() -> then.accept(page));
  }

  @Override
  public Gtid base() {
    return live.base;
  }

  @Override
  public List<Entry> committedAfter(Gtid after, int maxWeight) {
    Violation.unless(
        !after.isBefore(live.base),
        "Trimmed entries are not read",
        () -> host + " read after " + after);
    var found = new ArrayList<Entry>();
    int weight = 0;
    for (Entry entry : live.committed) {
      if (entry.gtid().isAfter(after)) {
        weight += entry.weight();
        if (weight > maxWeight && !found.isEmpty()) {
          break;
        }
        found.add(entry);
      }
    }
    Violation.unless(
        !found.isEmpty(), "The log has no gaps", () -> host + " lacks what follows " + after);
    return found;
  }

  @Override
  public boolean isInMemory(Gtid after) {
    int count = live.committed.size();
    return count <= IN_MEMORY || !after.isBefore(live.committed.get(count - 1 - IN_MEMORY).gtid());
  }

  @Override
  public void fetchCommitted(Gtid after, int maxWeight, Consumer<List<Entry>> then) {
    List<Entry> entries = committedAfter(after, maxWeight);
    if (isInMemory(after)) {
      then.accept(entries);
    } else {
      host.afterReading(() -> then.accept(entries));
    }
  }

  /** A row counts as much as an entry. */
  @Override
  public boolean rowsAreSmallerThanLog(Gtid through) {
    return live.rows.size()
        < live.committed.stream().filter(entry -> entry.gtid().isBefore(through)).count() / 2;
  }

  @Override
  public Gtid recent(long bytes) {
    return live.base;
  }

  @Override
  public void retainAfter(Gtid position) {
    retained = position;
  }

  @Override
  public Snapshot beginSnapshot(Gtid base) {
    var staged = new State();
    staged.base = base;
    return new Snapshot() {
      private boolean finishing;
      private boolean finished;

      @Override
      public void add(List<Row> rows, List<Entry> entries) {
        rows.forEach(row -> staged.rows.put(row.key(), row));
        entries.forEach(staged::commit);
      }

      @Override
      public boolean takesMore() {
        return !full;
      }

      @Override
      public boolean install(LogSummary history) {
        if (!finishing) {
          finishing = true;
          host.afterReading(() -> finished = true);
        }
        if (!finished || full) {
          return false;
        }
        invariants.beforeInstall(host, history, staged.rows);
        syncThrough(changes);
        staged.log = live.log.replacedBy(history);
        live = staged;
        durable = staged.copy();
        return true;
      }

      @Override
      public void abandon() {}
    };
  }
}
