package dev.arkdb.daemon.server.rehearsal;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Snapshot;

/** A log in memory, for a {@link Rehearsal}. Nothing there reads rows or needs a snapshot. */
public final class RehearsalStorage implements Storage {
  private final long id;
  private final LogState log = new LogState(0, LogSummary.EMPTY, List.of());
  private final List<Entry> committed = new ArrayList<>();
  private long changes;

  public RehearsalStorage(long id) {
    this.id = id;
  }

  @Override
  public long storageId() {
    return id;
  }

  @Override
  public LogState log() {
    return log;
  }

  @Override
  public long changes() {
    return changes;
  }

  @Override
  public long save(Change change) {
    List<Entry> left = log.apply(change);
    if (change instanceof Change.Commit) {
      committed.addAll(left);
    }
    return ++changes;
  }

  @Override
  public void flush() {}

  @Override
  public boolean isFull() {
    return false;
  }

  @Override
  public boolean isNearlyFull() {
    return false;
  }

  @Override
  public long activity() {
    return changes;
  }

  @Override
  public boolean isBehind() {
    return false;
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return null;
  }

  @Override
  public void fetchRow(Bytes key, Consumer<@Nullable Row> then) {
    then.accept(null);
  }

  @Override
  public FrozenRows freeze(List<Span> spans) {
    return FrozenRows.inMemory(Rows.in(new TreeMap<>()));
  }

  @Override
  public Gtid base() {
    return Gtid.ZERO;
  }

  @Override
  public List<Entry> committedAfter(Gtid after, int maxWeight) {
    var batch = new ArrayList<Entry>();
    long room = maxWeight;
    for (Entry entry : committed) {
      if (entry.gtid().isAfter(after)) {
        room -= entry.weight();
        if (room < 0 && !batch.isEmpty()) {
          break;
        }
        batch.add(entry);
      }
    }
    return batch;
  }

  @Override
  public boolean isInMemory(Gtid after) {
    return true;
  }

  @Override
  public void fetchCommitted(Gtid after, int maxWeight, Consumer<List<Entry>> then) {
    then.accept(committedAfter(after, maxWeight));
  }

  @Override
  public boolean rowsAreSmallerThanLog(Gtid through) {
    return false;
  }

  @Override
  public Gtid recent(long bytes) {
    return Gtid.ZERO;
  }

  @Override
  public void retainAfter(@Nullable Gtid position) {}

  @Override
  public Snapshot beginSnapshot(Gtid base) {
    throw new IllegalStateException("A log that is never trimmed needs no snapshot");
  }
}
