package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Every entry that any member has ever logged, as a tree, with the data that each one leads to. */
public final class Ledger {
  /** One entry in its place. The root stands for the empty log. */
  public static final class Place {
    public final Gtid gtid;
    public final Entry entry;
    public final Place parent;
    final int depth;
    final Gtid configuration;
    final TreeMap<Bytes, Row> data;

    /** What users should see here. */
    public Model model;

    /** How long the primaries of this log had been awake when this was logged. */
    long served;

    /** The same for its own primary, from any start. */
    long awake;

    private Place(Entry entry, Place parent) {
      this.entry = entry;
      this.parent = parent;
      gtid = entry == null ? Gtid.ZERO : entry.gtid();
      model = parent == null ? new Model() : parent.model;
      depth = parent == null ? 0 : parent.depth + 1;
      configuration =
          parent == null || entry.body() instanceof Configuration ? gtid : parent.configuration;
      if (parent != null && entry.mutations().isEmpty()) {
        data = parent.data;
        return;
      }
      data = parent == null ? new TreeMap<>() : new TreeMap<>(parent.data);
      if (entry != null) {
        replay(entry, data);
      }
    }

    /** Whether a log that ends here contains the other entry. */
    public boolean includes(Place other) {
      Place place = this;
      while (place.depth > other.depth) {
        place = place.parent;
      }
      return place.gtid.equals(other.gtid);
    }
  }

  private final Map<Gtid, Place> places = new HashMap<>(Map.of(Gtid.ZERO, new Place(null, null)));

  static void replay(Entry entry, NavigableMap<Bytes, Row> rows) {
    for (Write.Mutation mutation : entry.mutations()) {
      Bytes key = mutation.key();
      if (mutation.end() != null) {
        rows.subMap(key, mutation.end()).clear();
      } else if (mutation.value() == null) {
        rows.remove(key);
      } else {
        rows.put(key, new Row(key, mutation.value(), entry.gtid(), mutation.stamp()));
      }
    }
  }

  Place at(Gtid gtid) {
    return places.get(gtid);
  }

  Place add(Entry entry, Place parent) {
    var place = new Place(entry, parent);
    places.put(entry.gtid(), place);
    return place;
  }
}
