package dev.arkdb.daemon.consensus.contract;

/** Which state a read sees. */
public enum ReadConcern {
  LINEARIZABLE,
  MAJORITY,
  LOCAL
}
