package dev.arkdb.daemon.storage.oplog;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;

/** The latest entries, decoded, since peers and watchers ask for them as soon as they commit. */
final class RecentEntries {
  private final long maxWeight;
  private final ArrayList<Entry> entries = new ArrayList<>();
  private Gtid after;
  private long weight;
  private long unreadWeight;

  RecentEntries(Gtid after, long maxWeight) {
    this.after = after;
    this.maxWeight = maxWeight;
  }

  /** The position that the oldest follows. */
  Gtid after() {
    return after;
  }

  void add(Entry entry) {
    entries.add(entry);
    weight += entry.weight();
    unreadWeight += entry.weight();
    // Each garbage collection copies what is kept here, so little is kept while nobody reads it.
    long limit = unreadWeight > 4 * maxWeight ? maxWeight / 16 : maxWeight;
    if (weight > limit) {
      int dropped = 0;
      while (weight > limit / 2) {
        Entry oldest = entries.get(dropped++);
        weight -= oldest.weight();
        after = oldest.gtid();
      }
      entries.subList(0, dropped).clear();
    }
  }

  /** Continues a batch, if it has come as far as these entries. */
  void addTo(EntryBatch batch) {
    unreadWeight = 0;
    if (batch.end().isBefore(after)) {
      return;
    }
    var probe = new Entry(batch.end(), new Entry.NoOp());
    int found = Collections.binarySearch(entries, probe, Comparator.comparing(Entry::gtid));
    for (int i = found >= 0 ? found + 1 : -found - 1; i < entries.size() && !batch.isFull(); i++) {
      batch.add(entries.get(i));
    }
  }
}
