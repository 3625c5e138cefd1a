package dev.arkdb.daemon.server.watches;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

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

  Gtid position;

  private final Map<Interest, Group> groups = new HashMap<>(2);
  private final SpanIndex<Group> index = new SpanIndex<>(group -> group.interest.keys());
  private int size;

  WatchCursor(Gtid position) {
    this.position = position;
  }

  int size() {
    return size;
  }

  List<Watcher> watchers() {
    return groups.values().stream().flatMap(group -> group.watchers.stream()).toList();
  }

  void add(Watcher watcher) {
    Group group = groups.computeIfAbsent(watcher.interest, Group::new);
    if (group.watchers.isEmpty()) {
      index.add(group);
    }
    group.watchers.add(watcher);
    watcher.cursor = this;
    size++;
  }

  /** The watcher keeps its position. */
  void remove(Watcher watcher) {
    Group group = requireNonNull(groups.get(watcher.interest));
    group.watchers.remove(watcher);
    if (group.watchers.isEmpty()) {
      groups.remove(watcher.interest);
      index.remove(group);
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
        index.find(mutation.key(), found);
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
    for (Group group : groups.values()) {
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

  private static KeyChange change(Write.Mutation mutation, Gtid version) {
    var change =
        KeyChange.newBuilder()
            .setKey(RowCodec.userKey(mutation.key()))
            .setVersion(EntryCodec.encode(version));
    Bytes value = mutation.value();
    return (value == null ? change : change.setValue(EntryCodec.encode(value))).build();
  }
}
