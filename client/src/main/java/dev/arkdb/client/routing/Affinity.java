package dev.arkdb.client.routing;

import org.jspecify.annotations.Nullable;

/** Keeps a series of calls with the member that answered the last, for as long as that answers. */
public final class Affinity {
  /** It belongs to the event loop. */
  @Nullable Link link;
}
