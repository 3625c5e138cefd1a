package dev.arkdb.daemon.data.changes;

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
import org.jspecify.annotations.Nullable;

/** Finds the spans that hold a key, among many that each lie in one collection. */
final class SpanIndex {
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

  private final Map<Prefix, Set<Span>> byPrefix = new HashMap<>(2);

  /** How many have a prefix of each length. */
  private final TreeMap<Integer, Integer> lengths = new TreeMap<>();

  void add(Span span) {
    Prefix prefix = prefixOf(span);
    if (byPrefix.computeIfAbsent(prefix, key -> new LinkedHashSet<>(2)).add(span)) {
      lengths.merge(prefix.length(), 1, Integer::sum);
    }
  }

  void remove(Span span) {
    Prefix prefix = prefixOf(span);
    Set<Span> alike = byPrefix.get(prefix);
    if (alike != null && alike.remove(span)) {
      lengths.computeIfPresent(prefix.length(), (length, count) -> count == 1 ? null : count - 1);
      if (alike.isEmpty()) {
        byPrefix.remove(prefix);
      }
    }
  }

  /** Looks the key up once for each length of prefix that is watched. */
  void find(Bytes key, List<Span> found) {
    int hash = 0;
    int hashed = 0;
    for (int length : lengths.keySet()) {
      if (length > key.size()) {
        return;
      }
      hash = Prefix.extend(hash, key, hashed, length);
      hashed = length;
      for (Span span : byPrefix.getOrDefault(new Prefix(key, length, hash), Set.of())) {
        if (span.contains(key)) {
          found.add(span);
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
