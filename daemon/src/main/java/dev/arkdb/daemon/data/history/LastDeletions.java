package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** For every key, the last of some range deletions that covers it. */
final class LastDeletions {
  /** Each holds from its key until the next. */
  private final TreeMap<Bytes, Optional<RangeDeletion>> stretches = new TreeMap<>();

  /** They are added oldest first. */
  void add(RangeDeletion deletion) {
    Span keys = deletion.keys();
    Optional<RangeDeletion> beyond = of(keys.to());
    keys.of(stretches).clear();
    stretches.put(keys.from(), Optional.of(deletion));
    stretches.put(keys.to(), beyond);
  }

  Optional<RangeDeletion> of(Bytes key) {
    Map.Entry<Bytes, Optional<RangeDeletion>> stretch = stretches.floorEntry(key);
    return stretch == null ? Optional.empty() : stretch.getValue();
  }

  /** Those that later ones do not cover wholly. */
  Set<RangeDeletion> uncovered() {
    return stretches.values().stream().flatMap(Optional::stream).collect(Collectors.toSet());
  }
}
