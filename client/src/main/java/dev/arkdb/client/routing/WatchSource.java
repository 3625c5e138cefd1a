package dev.arkdb.client.routing;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchResponse;

/** One watch on one member. It belongs to the event loop, and calls its listener there. */
public interface WatchSource {
  /** Hears nothing after a break or a cancellation. */
  interface Listener {
    void deliver(WatchResponse response);

    void broke(Failure failure);
  }

  /** Asks for one more response, unless one is already due. The first comes unasked. */
  void requestOne();

  void cancel();
}
