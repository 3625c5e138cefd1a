package dev.arkdb.client;

import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.api.v1.WriteResponse;
import java.util.List;
import java.util.Optional;

/**
 * What a batch did, or the branch of a transaction that applied. Operations are numbered from 0, in
 * the order in which they were added. With the write concern "0" the set reports nothing, and every
 * result is zero or false.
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

  /** Whether the key existed before a delete, an increment or a get. */
  public boolean existed(int operation) {
    return result(operation).getExisted();
  }

  /**
   * The new number after an increment. After a range delete, how many keys went, or -1 if they were
   * too many to count.
   */
  public long number(int operation) {
    return result(operation).getNumber();
  }

  /** The revision that an operation made in a collection with history, or else 0. */
  public long revision(int operation) {
    return result(operation).getRevision();
  }

  /** What a get found. */
  public Optional<Item> item(int operation) {
    return items(operation).stream().findFirst();
  }

  /** What a scan found. */
  public List<Item> items(int operation) {
    return result(operation).getItemsList().stream().map(Item::of).toList();
  }

  /** Whether a scan's range has more than it gave. */
  public boolean hasMore(int operation) {
    return result(operation).getMore();
  }

  /** Whether every comparison of the transaction held. It is true of any batch. */
  public boolean succeeded() {
    return !response.hasMismatch();
  }

  /** The first comparison that did not hold. */
  public Optional<Mismatch> mismatch() {
    WriteResponse.Mismatch first = response.getMismatch();
    return succeeded()
        ? Optional.empty()
        : Optional.of(
            new Mismatch(
                first.getComparison(),
                first.getFound().getKey(),
                Optional.of(first.getFound()).filter(found -> found.hasVersion()).map(Item::of),
                first.getMessage()));
  }

  private OperationResult result(int operation) {
    return response.getResultsCount() == 0
        ? OperationResult.getDefaultInstance()
        : response.getResults(operation);
  }
}
