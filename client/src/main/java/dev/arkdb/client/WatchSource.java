package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchResponse;
import java.util.List;

/** One watch on one member. It belongs to the event loop, and calls its listener there. */
interface WatchSource {
  /** Hears nothing after a break or a cancellation. */
  interface Listener {
    void deliver(WatchResponse response, List<Change> changes);

    void broke(Failure failure);
  }

  /** Asks for one more response, unless one is already due. The first comes unasked. */
  void requestOne();

  void cancel();

  static List<Change> changesIn(WatchResponse response) {
    return response.getChangesList().stream().map(Change::of).toList();
  }
}
