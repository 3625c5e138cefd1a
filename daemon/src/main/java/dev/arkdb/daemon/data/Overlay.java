package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The uncommitted tail laid over the committed data. It takes in entries only when someone reads,
 * so plain puts, and secondaries that serve no local reads, pay nothing for it.
 */
final class Overlay implements View {
  private record Pending(@Nullable Bytes value, Gtid version) {}

  private final Storage storage;
  private final CommittedView committed;
  private final TreeMap<Bytes, Pending> pending = new TreeMap<>();
  private final ArrayDeque<Entry> included = new ArrayDeque<>();

  Overlay(Storage storage) {
    this.storage = storage;
    this.committed = new CommittedView(storage);
  }

  @Override
  public @Nullable Row get(Bytes key) {
    catchUp();
    Pending change = pending.get(key);
    return change == null ? committed.get(key) : row(key, change);
  }

  @Override
  public Page scan(Bytes from, Bytes to, int maxRows, int maxWeight) {
    catchUp();
    Page page = committed.scan(from, to, maxRows, maxWeight);
    var merged = new TreeMap<Bytes, Row>();
    page.rows().forEach(row -> merged.put(row.key(), row));
    // Past the end of the committed page, rows that were not read may come before pending ones.
    Bytes end = page.next() == null ? to : page.next();
    if (from.compareTo(end) < 0) {
      pending
          .subMap(from, end)
          .forEach((key, change) -> merged.compute(key, (k, old) -> row(k, change)));
    }
    var rows = new ArrayList<Row>();
    long weight = 0;
    for (Row row : merged.values()) {
      if (rows.size() >= maxRows || weight >= maxWeight) {
        return new Page(rows, row.key());
      }
      rows.add(row);
      weight += row.weight();
    }
    return new Page(rows, page.next());
  }

  void committed(Gtid commit) {
    while (!included.isEmpty() && !included.getFirst().gtid().isAfter(commit)) {
      Entry entry = included.removeFirst();
      for (Write.Mutation mutation : entry.mutations()) {
        pending.computeIfPresent(
            mutation.key(), (key, change) -> change.version().equals(entry.gtid()) ? null : change);
      }
    }
  }

  void forget() {
    pending.clear();
    included.clear();
  }

  private void catchUp() {
    LogState log = storage.log();
    Gtid after = included.isEmpty() ? log.commit() : included.getLast().gtid();
    if (after.equals(log.last())) {
      return;
    }
    for (Entry entry : log.tailAfter(after, Long.MAX_VALUE)) {
      included.add(entry);
      for (Write.Mutation mutation : entry.mutations()) {
        pending.put(mutation.key(), new Pending(mutation.value(), entry.gtid()));
      }
    }
  }

  private static @Nullable Row row(Bytes key, Pending change) {
    Bytes value = change.value();
    return value == null ? null : new Row(key, value, change.version());
  }
}
