package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The last update of each key in a stretch of the log, which moves on at both ends. */
public final class LatestUpdates {
  private final ArrayDeque<Entry> entries = new ArrayDeque<>();
  private Layer layer = new Layer();

  /** The last entry of the stretch, or null if it is empty. */
  public @Nullable Gtid last() {
    return entries.isEmpty() ? null : entries.getLast().gtid();
  }

  public Layer layer() {
    return layer;
  }

  public void add(Entry entry) {
    entries.add(entry);
    for (Write.Mutation mutation : entry.mutations()) {
      layer.add(mutation.at(entry.gtid()));
    }
  }

  public void removeThrough(Gtid position) {
    while (!entries.isEmpty() && !entries.getFirst().gtid().isAfter(position)) {
      layer.remove(entries.removeFirst());
    }
  }

  public void clear() {
    layer = new Layer();
    entries.clear();
  }
}
