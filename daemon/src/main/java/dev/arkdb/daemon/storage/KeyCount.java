package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Counts the users' keys that rows would have after later entries were applied to them. The entries
 * may change more keys than fit in memory, so it reads them again for each stretch of keys that
 * does.
 */
final class KeyCount {
  /** The objects around a key in the map. */
  private static final int OVERHEAD = 96;

  /** Hands on all the entries, in order, each time that it is called. */
  interface Entries {
    void read(Consumer<List<Entry>> taker);
  }

  private final Entries entries;
  private final long memoryBytes;

  /** Whether each changed key of the stretch exists in the end. */
  private final TreeMap<Bytes, Boolean> changed = new TreeMap<>();

  private final List<Span> cleared = new ArrayList<>();

  /** Where the next stretch begins. It is null in the last. */
  private @Nullable Bytes next = StoredKeys.USERS.from();

  private long room;
  private long count;

  KeyCount(Entries entries, long memoryBytes) {
    this.entries = entries;
    this.memoryBytes = memoryBytes;
  }

  /** The rows come in key order. */
  void addRow(Bytes key) {
    while (next != null && key.compareTo(next) >= 0) {
      readStretch(next);
    }
    boolean stays =
        !changed.containsKey(key) && cleared.stream().noneMatch(span -> span.contains(key));
    count += stays && StoredKeys.isUsers(key) ? 1 : 0;
  }

  long total() {
    while (next != null) {
      readStretch(next);
    }
    return count;
  }

  private void readStretch(Bytes from) {
    changed.clear();
    cleared.clear();
    next = null;
    room = memoryBytes;
    entries.read(batch -> Update.of(batch).forEach(update -> note(update, from)));
    count += changed.values().stream().filter(exists -> exists).count();
  }

  private void note(Update update, Bytes from) {
    Bytes key = update.key();
    if (update.end() != null) {
      cleared.add(update.span());
      update.span().of(changed).replaceAll((each, exists) -> false);
      return;
    }
    if (key.compareTo(from) < 0 || (next != null && key.compareTo(next) >= 0)) {
      return;
    }
    if (changed.put(key, update.value() != null) == null) {
      room -= OVERHEAD + key.size();
    }
    while (room < 0 && changed.size() > 1) {
      Bytes last = changed.pollLastEntry().getKey();
      room += OVERHEAD + last.size();
      next = last;
    }
  }
}
