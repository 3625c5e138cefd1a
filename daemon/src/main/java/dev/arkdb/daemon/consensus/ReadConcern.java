package dev.arkdb.daemon.consensus;

/** Which state a read sees. */
public enum ReadConcern {
  LINEARIZABLE,
  MAJORITY,
  LOCAL
}
