package dev.arkdb.client;

/** How current and how durable the result of a read is. */
public enum ReadConcern {
  /** Sees every majority write that finished before the read began. The default. */
  LINEARIZABLE,
  /** What one member knows to be committed. May be stale, but is never rolled back. */
  MAJORITY,
  /** The latest that one member holds. May be stale, and may be rolled back. */
  LOCAL;

  dev.arkdb.api.v1.ReadConcern toMessage() {
    return switch (this) {
      case LINEARIZABLE -> dev.arkdb.api.v1.ReadConcern.LINEARIZABLE;
      case MAJORITY -> dev.arkdb.api.v1.ReadConcern.MAJORITY;
      case LOCAL -> dev.arkdb.api.v1.ReadConcern.LOCAL;
    };
  }
}
