package dev.arkdb.daemon.server;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.log.Bytes;
import dev.arkdb.daemon.consensus.log.Entry;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The watchers that stand at one position of the oplog, indexed by what they watch. */
final class Cursor {
  /** A change, with the position from which a watcher would come to it next. */
  record Match(Gtid follows, Gtid version, KeyChange change) {}

  /** The watchers of one prefix. */
  static final class Group {
    final Set<Watcher> watchers = new LinkedHashSet<>();
  }

  Gtid position;

  private final TreeMap<Bytes, Group> groups = new TreeMap<>();
  private int size;

  Cursor(Gtid position) {
    this.position = position;
  }

  int size() {
    return size;
  }

  List<Watcher> watchers() {
    return groups.values().stream().flatMap(group -> group.watchers.stream()).toList();
  }

  void add(Watcher watcher) {
    groups.computeIfAbsent(watcher.prefix, prefix -> new Group()).watchers.add(watcher);
    watcher.cursor = this;
    size++;
  }

  /** The watcher keeps its position. */
  void remove(Watcher watcher) {
    Group group = requireNonNull(groups.get(watcher.prefix));
    group.watchers.remove(watcher);
    if (group.watchers.isEmpty()) {
      groups.remove(watcher.prefix);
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

  /**
   * Finds every prefix of a key, longest first. Of the prefixes below a string, none is longer than
   * what that string shares with the nearest below it, so each search shortens the string.
   */
  private void find(Bytes key, List<Group> found) {
    int shortest = Keys.collectionEnd(key);
    for (Map.Entry<Bytes, Group> below = groups.floorEntry(key); below != null; ) {
      Bytes prefix = below.getKey();
      int mismatch = Arrays.mismatch(prefix.array(), key.array());
      int length = mismatch < 0 ? prefix.size() : mismatch;
      if (length == prefix.size()) {
        found.add(below.getValue());
        length--;
      }
      below =
          length < shortest
              ? null
              : groups.floorEntry(Bytes.wrap(Arrays.copyOf(key.array(), length)));
    }
  }

  private static KeyChange change(Write.Mutation mutation, Gtid version) {
    var change =
        KeyChange.newBuilder()
            .setKey(Keys.userKey(mutation.key()))
            .setVersion(EntryCodec.encode(version));
    Bytes value = mutation.value();
    return (value == null ? change : change.setValue(EntryCodec.encode(value))).build();
  }
}
