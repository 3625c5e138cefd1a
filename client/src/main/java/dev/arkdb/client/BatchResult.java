package dev.arkdb.client;

import dev.arkdb.api.v1.WriteResponse;

/** What a batch did. Operations are numbered from 0, in the order in which they were added. */
public final class BatchResult {
  private final WriteResponse response;

  BatchResult(WriteResponse response) {
    this.response = response;
  }

  /** The version of every key that the batch set. */
  public Version version() {
    return Version.of(response.getVersion());
  }

  /** Whether the key existed before the operation. */
  public boolean existed(int operation) {
    return response.getResults(operation).getExisted();
  }

  /** The new number after an increment. */
  public long number(int operation) {
    return response.getResults(operation).getNumber();
  }
}
