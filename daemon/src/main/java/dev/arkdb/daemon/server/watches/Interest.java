package dev.arkdb.daemon.server.watches;

import dev.arkdb.api.v1.WatchRequest;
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
}
