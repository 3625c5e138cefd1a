package dev.arkdb.daemon.server.watches;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The watchers that stand at one position of the oplog, indexed by what they watch. */
final class WatchCursor {
  /** A change, with the position from which a watcher would come to it next. */
  record Match(Gtid follows, Gtid version, KeyChange change) {}

  /** The watchers with one interest. */
  static final class Group {
    final Interest interest;
    final Set<Watcher> watchers = new LinkedHashSet<>();

    Group(Interest interest) {
      this.interest = interest;
    }
  }

  /** The first bytes of a key. Being comparable keeps the map quick when hashes collide. */
  private record Prefix(Bytes key, int length, int hash) implements Comparable<Prefix> {
    static Prefix of(Bytes whole) {
      return new Prefix(whole, whole.size(), extend(0, whole, 0, whole.size()));
    }

    static int extend(int hash, Bytes key, int from, int to) {
      int longer = hash;
      for (int index = from; index < to; index++) {
        longer = 131 * longer + key.array()[index];
      }
      return longer;
    }

    @Override
    public int compareTo(Prefix other) {
      return Arrays.compare(key.array(), 0, length, other.key.array(), 0, other.length);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Prefix prefix && compareTo(prefix) == 0;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  Gtid position;

  private final Map<Prefix, Map<Interest, Group>> groups = new HashMap<>(2);

  /** How many watchers have a prefix of each length. */
  private final TreeMap<Integer, Integer> lengths = new TreeMap<>();

  private int size;

  WatchCursor(Gtid position) {
    this.position = position;
  }

  int size() {
    return size;
  }

  List<Watcher> watchers() {
    return allGroups().flatMap(group -> group.watchers.stream()).toList();
  }

  private Stream<Group> allGroups() {
    return groups.values().stream().flatMap(alike -> alike.values().stream());
  }

  void add(Watcher watcher) {
    groups
        .computeIfAbsent(Prefix.of(watcher.prefix), prefix -> new HashMap<>(2))
        .computeIfAbsent(watcher.interest, Group::new)
        .watchers
        .add(watcher);
    lengths.merge(watcher.prefix.size(), 1, Integer::sum);
    watcher.cursor = this;
    size++;
  }

  /** The watcher keeps its position. */
  void remove(Watcher watcher) {
    var prefix = Prefix.of(watcher.prefix);
    lengths.computeIfPresent(prefix.length(), (length, count) -> count == 1 ? null : count - 1);
    Map<Interest, Group> alike = requireNonNull(groups.get(prefix));
    Group group = requireNonNull(alike.get(watcher.interest));
    group.watchers.remove(watcher);
    if (group.watchers.isEmpty()) {
      alike.remove(watcher.interest);
    }
    if (alike.isEmpty()) {
      groups.remove(prefix);
    }
    watcher.ownPosition = watcher.position();
    watcher.cursor = null;
    size--;
  }

  /** The changes in entries that follow a position, for each group that has any. */
  Map<Group, List<Match>> match(Gtid after, List<Entry> entries) {
    var matches = new LinkedHashMap<Group, List<Match>>();
    var found = new ArrayList<Group>();
    Gtid follows = after;
    for (Entry entry : entries) {
      for (Write.Mutation mutation : entry.mutations()) {
        if (mutation.end() != null) {
          matchRange(mutation.at(entry.gtid()), follows, matches);
          continue;
        }
        find(mutation.key(), found);
        if (!found.isEmpty()) {
          var match = new Match(follows, entry.gtid(), change(mutation, entry.gtid()));
          found.forEach(
              group -> matches.computeIfAbsent(group, key -> new ArrayList<>()).add(match));
          found.clear();
        }
      }
      follows = entry.gtid();
    }
    return matches;
  }

  /** Each group hears of the part that it watches. */
  private void matchRange(Update deletion, Gtid follows, Map<Group, List<Match>> matches) {
    if (!StoredKeys.isUsers(deletion.key())) {
      return;
    }
    for (Group group : allGroups().toList()) {
      Span gone = group.interest.keys().within(deletion.span());
      if (!gone.isEmpty()) {
        var change = KeyChange.newBuilder().setKey(RowCodec.userKey(gone.from()));
        change
            .setVersion(EntryCodec.encode(deletion.version()))
            .setDeletedRange(RowCodec.range(gone));
        matches
            .computeIfAbsent(group, key -> new ArrayList<>())
            .add(new Match(follows, deletion.version(), change.build()));
      }
    }
  }

  /** Looks the key up once for each length of prefix that is watched. */
  private void find(Bytes key, List<Group> found) {
    int hash = 0;
    int hashed = 0;
    for (int length : lengths.keySet()) {
      if (length > key.size()) {
        return;
      }
      hash = Prefix.extend(hash, key, hashed, length);
      hashed = length;
      Map<Interest, Group> alike = groups.get(new Prefix(key, length, hash));
      if (alike != null) {
        for (Group group : alike.values()) {
          if (group.interest.keys().contains(key)) {
            found.add(group);
          }
        }
      }
    }
  }

  private static KeyChange change(Write.Mutation mutation, Gtid version) {
    var change =
        KeyChange.newBuilder()
            .setKey(RowCodec.userKey(mutation.key()))
            .setVersion(EntryCodec.encode(version));
    Bytes value = mutation.value();
    return (value == null ? change : change.setValue(EntryCodec.encode(value))).build();
  }
}
