package dev.arkdb.daemon.log;

import java.util.ArrayDeque;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The last update of each key in a stretch of the log, which moves on at both ends. */
public final class LatestUpdates {
  private final TreeMap<Bytes, Update> updates = new TreeMap<>();
  private final ArrayDeque<Entry> entries = new ArrayDeque<>();

  /** The last entry of the stretch, or null if it is empty. */
  public @Nullable Gtid last() {
    return entries.isEmpty() ? null : entries.getLast().gtid();
  }

  public void add(Entry entry) {
    entries.add(entry);
    for (Write.Mutation mutation : entry.mutations()) {
      updates.put(mutation.key(), new Update(mutation.key(), mutation.value(), entry.gtid()));
    }
  }

  public void removeThrough(Gtid position) {
    while (!entries.isEmpty() && !entries.getFirst().gtid().isAfter(position)) {
      Entry entry = entries.removeFirst();
      for (Write.Mutation mutation : entry.mutations()) {
        updates.computeIfPresent(
            mutation.key(), (key, update) -> update.version().equals(entry.gtid()) ? null : update);
      }
    }
  }

  public void clear() {
    updates.clear();
    entries.clear();
  }

  public @Nullable Update get(Bytes key) {
    return updates.get(key);
  }

  /** A page with the updates as they are now, whatever happens to this stretch later. */
  public RowPage.Builder beginPage(RowPage.Range range) {
    Bytes to = range.to();
    SortedMap<Bytes, Update> within =
        to == null ? updates.tailMap(range.from()) : updates.subMap(range.from(), to);
    return new RowPage.Builder(range, within.values());
  }
}
