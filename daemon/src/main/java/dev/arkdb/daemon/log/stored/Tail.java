package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import java.util.ArrayList;
import java.util.List;

/** The uncommitted entries, in order, with cheap removal at both ends and search by GTID. */
final class Tail {
  private final ArrayList<Entry> entries = new ArrayList<>();
  private long weight;

  void add(Entry entry) {
    entries.add(entry);
    weight += entry.weight();
  }

  long weight() {
    return weight;
  }

  List<Entry> after(Gtid after, long maxWeight) {
    int from = indexAfter(after);
    int to = from;
    long room = maxWeight;
    while (to < entries.size()) {
      room -= entries.get(to).weight();
      if (room < 0 && to > from) {
        break;
      }
      to++;
    }
    return new ArrayList<>(entries.subList(from, to));
  }

  List<Entry> through(Gtid gtid) {
    return new ArrayList<>(entries.subList(0, indexAfter(gtid)));
  }

  List<Entry> removeThrough(Gtid gtid) {
    return remove(entries.subList(0, indexAfter(gtid)));
  }

  List<Entry> removeAfter(Gtid gtid) {
    return remove(entries.subList(indexAfter(gtid), entries.size()));
  }

  private List<Entry> remove(List<Entry> range) {
    var removed = new ArrayList<>(range);
    range.clear();
    for (Entry entry : removed) {
      weight -= entry.weight();
    }
    return removed;
  }

  private int indexAfter(Gtid gtid) {
    int low = 0;
    int high = entries.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (entries.get(middle).gtid().isAfter(gtid)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
}
