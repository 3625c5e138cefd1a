package dev.arkdb.daemon.server.watches;

import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.daemon.data.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.calls.InvalidRequest;
import dev.arkdb.daemon.server.calls.Keys;

/**
 * The keys that a watcher wants to hear of.
 *
 * @param takesRanges whether it understands a change that deletes a range
 */
record Interest(Span keys, boolean takesRanges) {
  static Interest of(WatchRequest request) throws InvalidRequest {
    return new Interest(
        Keys.span(
            request.getCollectionBytes(),
            request.getPrefix(),
            request.getStart(),
            request.hasEnd() ? request.getEnd() : null),
        request.getTakesRanges());
  }

  /** The longest prefix that all the keys have. */
  Bytes prefix() {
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
    return from.part(0, low);
  }
}
