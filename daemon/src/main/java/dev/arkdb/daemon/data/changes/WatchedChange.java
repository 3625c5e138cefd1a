package dev.arkdb.daemon.data.changes;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Update;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a write did to a key, or in the oplog to a whole range.
 *
 * @param position that of the write
 * @param previous what the key held before. Only a history knows it.
 */
public record WatchedChange<P>(P position, Update update, @Nullable Row previous) {
  public long weight() {
    Bytes value = update.value();
    return 300L
        + update.key().size()
        + (value == null ? 0 : value.size())
        + (previous == null ? 0 : previous.weight());
  }

  /** The index of the first of these that comes after a position. */
  static <P extends Comparable<P>> int firstAfter(List<WatchedChange<P>> changes, P position) {
    int low = 0;
    for (int high = changes.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (changes.get(middle).position().compareTo(position) > 0) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
}
