package dev.arkdb.daemon.log;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a write made of a key: it set the value, or deleted the key if that is null.
 *
 * @param end if set, every key from this one and below that was deleted
 */
public record Update(
    Bytes key, @Nullable Bytes value, Gtid version, Stamp stamp, @Nullable Bytes end) {
  /** The updates of these entries, in order. */
  public static List<Update> of(List<Entry> entries) {
    var updates = new ArrayList<Update>(entries.size());
    for (Entry entry : entries) {
      for (Write.Mutation mutation : entry.mutations()) {
        updates.add(mutation.at(entry.gtid()));
      }
    }
    return updates;
  }

  public static Update of(Row row) {
    return new Update(row.key(), row.value(), row.version(), row.stamp(), null);
  }

  public @Nullable Row row() {
    return value == null ? null : new Row(key, value, version, stamp);
  }

  public Span span() {
    return end == null ? Span.of(key) : new Span(key, end);
  }
}
