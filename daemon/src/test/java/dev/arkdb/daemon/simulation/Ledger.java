package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** Every entry that any member has ever logged, as a tree, with the data that each one leads to. */
final class Ledger {
  /** One entry in its place. The root stands for the empty log. */
  static final class Place {
    final Gtid gtid;
    final Entry entry;
    final Place parent;
    final int depth;
    final Gtid configuration;
    final SortedMap<Bytes, Row> data;

    private Place(Entry entry, Place parent) {
      this.entry = entry;
      this.parent = parent;
      gtid = entry == null ? Gtid.ZERO : entry.gtid();
      depth = parent == null ? 0 : parent.depth + 1;
      configuration =
          parent == null || entry.body() instanceof Configuration ? gtid : parent.configuration;
      if (parent != null && entry.mutations().isEmpty()) {
        data = parent.data;
        return;
      }
      data = parent == null ? new TreeMap<>() : new TreeMap<>(parent.data);
      for (Write.Mutation mutation :
          entry == null ? List.<Write.Mutation>of() : entry.mutations()) {
        data.compute(
            mutation.key(),
            (key, old) -> mutation.value() == null ? null : new Row(key, mutation.value(), gtid));
      }
    }

    /** Whether a log that ends here contains the other entry. */
    boolean includes(Place other) {
      Place place = this;
      while (place.depth > other.depth) {
        place = place.parent;
      }
      return place.gtid.equals(other.gtid);
    }
  }

  private final Map<Gtid, Place> places = new HashMap<>(Map.of(Gtid.ZERO, new Place(null, null)));

  Place at(Gtid gtid) {
    return places.get(gtid);
  }

  Place add(Entry entry, Place parent) {
    var place = new Place(entry, parent);
    places.put(entry.gtid(), place);
    return place;
  }
}
