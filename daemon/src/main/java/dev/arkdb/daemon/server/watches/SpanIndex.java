package dev.arkdb.daemon.server.watches;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds those that watch a key, among many that each watch a span of one collection. */
public final class SpanIndex<T> {
  /** The first bytes of a key. Being comparable keeps the map quick when hashes collide. */
  private record Prefix(Bytes key, int length, int hash) implements Comparable<Prefix> {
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

  private final Function<T, Span> spanOf;
  private final Map<Prefix, Set<T>> byPrefix = new HashMap<>(2);

  /** How many have a prefix of each length. */
  private final TreeMap<Integer, Integer> lengths = new TreeMap<>();

  public SpanIndex(Function<T, Span> spanOf) {
    this.spanOf = spanOf;
  }

  public void add(T watcher) {
    Prefix prefix = prefixOf(spanOf.apply(watcher));
    if (byPrefix.computeIfAbsent(prefix, key -> new LinkedHashSet<>(2)).add(watcher)) {
      lengths.merge(prefix.length(), 1, Integer::sum);
    }
  }

  public void remove(T watcher) {
    Prefix prefix = prefixOf(spanOf.apply(watcher));
    Set<T> alike = byPrefix.get(prefix);
    if (alike != null && alike.remove(watcher)) {
      lengths.computeIfPresent(prefix.length(), (length, count) -> count == 1 ? null : count - 1);
      if (alike.isEmpty()) {
        byPrefix.remove(prefix);
      }
    }
  }

  public List<T> all() {
    return byPrefix.values().stream().flatMap(Set::stream).toList();
  }

  /** Looks the key up once for each length of prefix that is watched. */
  public void find(Bytes key, List<T> found) {
    int hash = 0;
    int hashed = 0;
    for (int length : lengths.keySet()) {
      if (length > key.size()) {
        return;
      }
      hash = Prefix.extend(hash, key, hashed, length);
      hashed = length;
      for (T watcher : byPrefix.getOrDefault(new Prefix(key, length, hash), Set.of())) {
        if (spanOf.apply(watcher).contains(key)) {
          found.add(watcher);
        }
      }
    }
  }

  /** The longest prefix that all the keys have. */
  private static Prefix prefixOf(Span keys) {
    Bytes from = keys.from();
    int low = Math.min(from.size(), StoredKeys.nameLength(from) + 1);
    for (int high = from.size(); low < high; ) {
      int middle = (low + high + 1) >>> 1;
      if (Span.prefixed(from.part(0, middle)).to().compareTo(keys.to()) >= 0) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return new Prefix(from, low, Prefix.extend(0, from, 0, low));
  }
}
