package dev.arkdb.client;

import dev.arkdb.api.v1.Operation;

/** Changes to the settings of a collection. What is not named stays as it is. Immutable. */
public final class Settings {
  public static final Settings UNCHANGED = new Settings(Operation.Settings.newBuilder());

  final Operation.Settings message;

  private Settings(Operation.Settings.Builder message) {
    this.message = message.build();
  }

  /** History begins in a collection of any size, and ends only in an empty one. */
  public Settings history(boolean kept) {
    return new Settings(message.toBuilder().setHistory(kept));
  }

  /** Compacts all but so many of the latest revisions. 0 keeps all. */
  public Settings keepRevisions(long count) {
    return new Settings(message.toBuilder().setKeptRevisions(count));
  }

  /** Every write to the collection waits for this concern beside its own. Empty means none. */
  public Settings writeConcern(String concern) {
    return new Settings(message.toBuilder().setWriteConcern(concern));
  }
}
