package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows that were read most lately, which then cost no call into native code. */
final class RowCache {
  /** The objects around a key and a value. */
  private static final int OVERHEAD = 128;

  private static final class Held {
    Row row;
    boolean read = true;

    Held(Row row) {
      this.row = row;
    }
  }

  private final LinkedHashMap<Bytes, Held> rows = new LinkedHashMap<>(16, 0.75f, true);
  private final long bytes;
  private long room;

  RowCache(long bytes) {
    this.bytes = bytes;
    room = bytes;
  }

  @Nullable Row get(Bytes key) {
    Held held = rows.get(key);
    if (held == null) {
      return null;
    }
    held.read = true;
    return held.row;
  }

  void add(Row row) {
    room += weight(rows.put(row.key(), new Held(row))) - OVERHEAD - row.weight();
    makeRoom();
  }

  private void makeRoom() {
    while (room < 0) {
      Iterator<Held> eldest = rows.values().iterator();
      room += weight(eldest.next());
      eldest.remove();
    }
  }

  void update(List<Entry> entries) {
    for (int i = 0; i < entries.size() && !rows.isEmpty(); i++) {
      for (Write.Mutation mutation : entries.get(i).mutations()) {
        if (mutation.end() == null) {
          update(mutation, entries.get(i).gtid());
        } else {
          rows.clear();
          room = bytes;
        }
      }
    }
    makeRoom();
  }

  /**
   * A row that was read and is then written is likely to be read again, so it stays. One that is
   * only written goes, or the collector would copy each of its values for nothing.
   */
  private void update(Write.Mutation mutation, Gtid version) {
    Held held = rows.get(mutation.key());
    if (held == null) {
      return;
    }
    room += weight(held);
    Bytes value = mutation.value();
    if (value == null || !held.read) {
      rows.remove(mutation.key());
    } else {
      held.row = new Row(held.row.key(), value, version, mutation.stamp());
      held.read = false;
      room -= weight(held);
    }
  }

  private static int weight(@Nullable Held held) {
    return held == null ? 0 : OVERHEAD + held.row.weight();
  }
}
