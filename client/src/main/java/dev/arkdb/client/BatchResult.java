package dev.arkdb.client;

import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.api.v1.WriteResponse;

/**
 * What a batch did. Operations are numbered from 0, in the order in which they were added. With the
 * write concern "0" the set reports nothing, and every result is zero or false.
 */
public final class BatchResult {
  private final WriteResponse response;

  BatchResult(WriteResponse response) {
    this.response = response;
  }

  /** The version of every key that the batch set. */
  public Version version() {
    return Version.of(response.getVersion());
  }

  /** Whether the key existed before a delete or an increment. */
  public boolean existed(int operation) {
    return result(operation).getExisted();
  }

  /** The new number after an increment. */
  public long number(int operation) {
    return result(operation).getNumber();
  }

  private OperationResult result(int operation) {
    return response.getResultsCount() == 0
        ? OperationResult.getDefaultInstance()
        : response.getResults(operation);
  }
}
