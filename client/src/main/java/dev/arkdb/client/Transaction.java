package dev.arkdb.client;

import dev.arkdb.api.v1.WriteRequest;
import java.util.List;

/**
 * Applies one batch if every comparison holds, and else another, in one step. The comparisons see
 * the data as it was before. At most 1,000 comparisons and operations in all. Immutable.
 *
 * <pre>{@code
 * BatchResult result = ark.write(
 *     Transaction.when(Compare.key("shop", "open").exists())
 *         .then(new Batch().increment("stock", "apples", -1))
 *         .otherwise(new Batch().get("shop", "reason")));
 * }</pre>
 */
public final class Transaction {
  private final dev.arkdb.api.v1.Transaction message;

  private Transaction(dev.arkdb.api.v1.Transaction.Builder message) {
    this.message = message.build();
  }

  public static Transaction when(Compare... comparisons) {
    return when(List.of(comparisons));
  }

  public static Transaction when(List<Compare> comparisons) {
    var message = dev.arkdb.api.v1.Transaction.newBuilder();
    comparisons.forEach(comparison -> message.addCompare(comparison.message));
    return new Transaction(message);
  }

  /** Takes the batch as it is now. */
  public Transaction then(Batch batch) {
    return new Transaction(message.toBuilder().clearThen().addAllThen(batch.operations()));
  }

  public Transaction otherwise(Batch batch) {
    return new Transaction(
        message.toBuilder().clearOtherwise().addAllOtherwise(batch.operations()));
  }

  WriteRequest toRequest() {
    return WriteRequest.newBuilder().setTransaction(message).build();
  }
}
