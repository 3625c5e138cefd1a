package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.Command;
import dev.arkdb.daemon.data.Comparison;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.List;

/** Checks a client's write as a whole against the limits. */
final class WriteRequests {
  private static final int MAX_WRITE_BYTES = 2 << 20;
  private static final int MAX_OPERATIONS = 1_000;

  private WriteRequests() {}

  static Proposal proposal(WriteRequest request) throws InvalidRequest {
    WriteOptions options = request.getOptions();
    RetryId retry = options.getRetryId();
    return new Proposal(
        command(request),
        WriteConcern.parse(Operations.concern(options.getWriteConcern())),
        options.hasRetryId() ? new Write.Retry(retry.getClient(), retry.getSequence()) : null,
        EntryCodec.decode(retry.getNotBefore()),
        isPlain(request) ? 1 : Author.LEVEL);
  }

  private static boolean isPlain(WriteRequest request) {
    boolean plain = !request.hasTransaction();
    for (int i = 0; i < request.getOperationsCount(); i++) {
      plain &= Operations.isPlain(request.getOperations(i));
    }
    return plain;
  }

  /** Whether its answer may be far larger than itself. */
  static boolean returnsItems(WriteRequest request) {
    for (Operation operation : Weights.operations(request)) {
      if (operation.hasGet() || operation.hasScan()) {
        return true;
      }
    }
    return false;
  }

  static Command command(WriteRequest request) throws InvalidRequest {
    Transaction transaction = request.getTransaction();
    if (request.hasTransaction() && request.getOperationsCount() > 0) {
      throw new InvalidRequest("A write has operations or a transaction, but this one has both.");
    }
    List<Operation> all = Weights.operations(request);
    int count = all.size() + transaction.getCompareCount();
    if (count == 0 || count > MAX_OPERATIONS) {
      throw new InvalidRequest(
          "A write has 1 to %s operations%s, but this one has %s."
              .formatted(
                  MAX_OPERATIONS, request.hasTransaction() ? " and comparisons" : "", count));
    }
    long bytes = 0;
    var comparisons = new ArrayList<Comparison>(transaction.getCompareCount());
    for (var wire : transaction.getCompareList()) {
      Comparison comparison = Operations.read(wire);
      bytes += comparison.span().from().size() + comparison.operand().size();
      comparisons.add(comparison);
    }
    var operations = new ArrayList<Command.Operation>(all.size());
    for (Operation wire : all) {
      if (wire.hasSettings() && (count > 1 || request.hasTransaction())) {
        throw new InvalidRequest("A change of settings is the only operation of its write.");
      }
      Command.Operation operation = Operations.read(wire);
      bytes +=
          operation.key().size() + wire.getPut().size() + wire.getLeasedPut().getValue().size();
      operations.add(operation);
    }
    if (bytes > MAX_WRITE_BYTES) {
      throw new InvalidRequest(
          "A write has at most "
              + MAX_WRITE_BYTES
              + " bytes of keys and values, but this one has "
              + bytes
              + ". Split it.");
    }
    int split = all.size() - transaction.getOtherwiseCount();
    return request.hasTransaction()
        ? new Command(
            comparisons, operations.subList(0, split), operations.subList(split, all.size()))
        : new Command(operations);
  }
}
