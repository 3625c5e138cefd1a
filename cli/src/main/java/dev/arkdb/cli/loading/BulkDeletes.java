package dev.arkdb.cli.loading;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Change;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The writes that deleted several keys of a collection. A small range delete is logged as the keys
 * that it found, so only their place can show that it would have taken a rolled-back key too.
 */
final class BulkDeletes {
  private static final long MAX_BYTES = 32 << 20;
  private static final int BYTES_OF_KEY = 128;
  private static final int NEIGHBOURS = 1_000;

  private final ArkCollection collection;
  private final NavigableMap<ByteString, Version> deleted =
      new TreeMap<>(ByteString.unsignedLexicographicalComparator());
  private long bytes;

  BulkDeletes(ArkCollection collection) {
    this.collection = collection;
  }

  /** Takes the changes of whole writes. */
  void note(List<Change> changes) {
    changes.stream()
        .filter(change -> change.value().isEmpty() && change.deletedRange().isEmpty())
        .collect(groupingBy(Change::version, TreeMap::new, toList()))
        .values()
        .stream()
        .filter(write -> write.size() > 1 && bytes <= MAX_BYTES)
        .flatMap(List::stream)
        .forEach(
            change -> {
              boolean added = deleted.put(change.key(), change.version()) == null;
              bytes += added ? BYTES_OF_KEY + change.key().size() : 0;
            });
  }

  /**
   * Whether a range delete after the position may have covered this key. An older key that still
   * exists bounds the search, since a range that reached past it would have deleted it.
   */
  boolean mayHaveCovered(ByteString key, Version position) {
    if (deleted.isEmpty() || bytes > MAX_BYTES) {
      return !deleted.isEmpty();
    }
    NavigableMap<ByteString, Version> above =
        survivor(Range.ALL.before(key).reversed(), position)
            .map(low -> deleted.tailMap(low, false))
            .orElse(deleted);
    return survivor(Range.ALL.from(key), position)
        .map(high -> above.headMap(high, false))
        .orElse(above)
        .values()
        .stream()
        .anyMatch(version -> version.compareTo(position) > 0);
  }

  private Optional<ByteString> survivor(Range range, Version position) {
    try (Stream<Item> items = collection.scan(range.keysOnly().pageSize(NEIGHBOURS))) {
      return items
          .limit(NEIGHBOURS)
          .filter(item -> item.version().compareTo(position) <= 0)
          .map(Item::key)
          .findFirst();
    }
  }
}
