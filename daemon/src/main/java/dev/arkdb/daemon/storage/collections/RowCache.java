package dev.arkdb.daemon.storage.collections;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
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

  private final LinkedHashMap<Bytes, Row> rows = new LinkedHashMap<>(16, 0.75f, true);
  private final long bytes;
  private long room;

  RowCache(long bytes) {
    this.bytes = bytes;
    room = bytes;
  }

  @Nullable Row get(Bytes key) {
    return rows.get(key);
  }

  void add(Row row) {
    room += weight(rows.put(row.key(), row)) - weight(row);
    while (room < 0) {
      Iterator<Row> eldest = rows.values().iterator();
      room += weight(eldest.next());
      eldest.remove();
    }
  }

  /** A row that was read and is then written is likely to be read again, so it stays. */
  void update(List<Entry> entries) {
    for (int i = 0; i < entries.size() && !rows.isEmpty(); i++) {
      for (Write.Mutation mutation : entries.get(i).mutations()) {
        Bytes value = mutation.value();
        if (mutation.end() != null) {
          rows.clear();
          room = bytes;
        } else if (value == null) {
          room += weight(rows.remove(mutation.key()));
        } else if (rows.containsKey(mutation.key())) {
          add(new Row(mutation.key(), value, entries.get(i).gtid(), mutation.stamp()));
        }
      }
    }
  }

  private static int weight(@Nullable Row row) {
    return row == null ? 0 : OVERHEAD + row.weight();
  }
}
