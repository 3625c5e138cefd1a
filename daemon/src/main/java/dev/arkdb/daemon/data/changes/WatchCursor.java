package dev.arkdb.daemon.data.changes;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The watchers that stand at one position, indexed by what they watch. */
final class WatchCursor<P extends Comparable<P>> {
  P position;
  private final Map<Span, Set<Watcher<P>>> groups = new LinkedHashMap<>(2);
  private final SpanIndex index = new SpanIndex();
  private int size;

  WatchCursor(P position) {
    this.position = position;
  }

  int size() {
    return size;
  }

  List<Watcher<P>> watchers() {
    return groups.values().stream().flatMap(Set::stream).toList();
  }

  List<Watcher<P>> watchersOf(Span keys) {
    return List.copyOf(groups.getOrDefault(keys, Set.of()));
  }

  /** The keys that all its watchers watch, or null if they differ. */
  @Nullable Span commonKeys() {
    return groups.size() == 1 ? groups.keySet().iterator().next() : null;
  }

  void add(Watcher<P> watcher) {
    if (!groups.containsKey(watcher.keys)) {
      index.add(watcher.keys);
    }
    groups.computeIfAbsent(watcher.keys, keys -> new LinkedHashSet<>()).add(watcher);
    watcher.cursor = this;
    size++;
  }

  /** The watcher keeps its position. */
  void remove(Watcher<P> watcher) {
    Set<Watcher<P>> group = requireNonNull(groups.get(watcher.keys));
    group.remove(watcher);
    if (group.isEmpty()) {
      groups.remove(watcher.keys);
      index.remove(watcher.keys);
    }
    watcher.ownPosition = watcher.position();
    watcher.cursor = null;
    size--;
  }

  /** The changes of each watched span that has any. */
  Map<Span, List<WatchedChange<P>>> match(List<WatchedChange<P>> changes) {
    var matches = new LinkedHashMap<Span, List<WatchedChange<P>>>();
    var found = new ArrayList<Span>();
    for (WatchedChange<P> change : changes) {
      Update update = change.update();
      if (update.end() == null) {
        index.find(update.key(), found);
      } else {
        groups.keySet().stream()
            .filter(keys -> !keys.within(update.span()).isEmpty())
            .forEach(found::add);
      }
      for (int i = 0; i < found.size(); i++) {
        matches.computeIfAbsent(found.get(i), keys -> new ArrayList<>()).add(change);
      }
      found.clear();
    }
    return matches;
  }
}
