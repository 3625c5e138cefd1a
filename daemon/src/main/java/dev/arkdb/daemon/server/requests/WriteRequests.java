package dev.arkdb.daemon.server.requests;

import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Write;
import java.util.List;

/** Checks a client's write as a whole against the limits. */
public final class WriteRequests {
  private static final int MAX_WRITE_BYTES = 2 << 20;
  private static final int MAX_OPERATIONS = 1_000;

  private WriteRequests() {}

  /** {@code certificates} says whether the set has TLS. */
  public static Proposal proposal(WriteRequest request, Access caller, boolean certificates)
      throws InvalidRequest {
    WriteOptions options = request.getOptions();
    RetryId retry = options.getRetryId();
    boolean ofRights =
        !request.hasTransaction()
            && request.getOperationsCount() == 1
            && request.getOperations(0).hasChangeRights();
    Command command =
        ofRights ? ofRights(request.getOperations(0), certificates) : command(request);
    return new Proposal(
        command.by(caller),
        WriteConcern.parse(Operations.concern(options.getWriteConcern())),
        options.hasRetryId() ? new Write.Retry(retry.getClient(), retry.getSequence()) : null,
        EntryCodec.decode(retry.getNotBefore()),
        ofRights ? Rights.LEVEL : isPlain(request) ? 1 : Author.LEVEL);
  }

  private static Command ofRights(Operation operation, boolean certificates) throws InvalidRequest {
    var change =
        new Command.ChangeRights(RightsRequests.read(operation.getChangeRights()), certificates);
    return new Command(List.of(new Command.Operation(Bytes.EMPTY, change, null)));
  }

  private static boolean isPlain(WriteRequest request) {
    boolean plain = !request.hasTransaction();
    for (int i = 0; i < request.getOperationsCount(); i++) {
      plain &= Operations.isPlain(request.getOperations(i));
    }
    return plain;
  }

  /** Whether its answer may be far larger than itself. */
  public static boolean returnsItems(WriteRequest request) {
    for (Operation operation : Weights.operations(request)) {
      if (operation.hasGet() || operation.hasScan()) {
        return true;
      }
    }
    return false;
  }

  public static Command command(WriteRequest request) throws InvalidRequest {
    if (request.hasTransaction() && request.getOperationsCount() > 0) {
      throw new InvalidRequest("A write has operations or a transaction, but this one has both.");
    }
    List<Operation> all = Weights.operations(request);
    List<Comparison> comparisons = Weights.comparisons(request);
    int count = all.size() + comparisons.size();
    if (count == 0 || count > MAX_OPERATIONS) {
      throw new InvalidRequest(
          "A write has 1 to %s operations%s, but this one has %s."
              .formatted(MAX_OPERATIONS, comparisons.isEmpty() ? "" : " and comparisons", count));
    }
    Command command =
        request.hasTransaction()
            ? Operations.read(request.getTransaction(), 0)
            : new Command(Operations.read(request.getOperationsList(), 0));
    long bytes = 0;
    for (Comparison comparison : comparisons) {
      bytes += comparison.getCollectionBytes().size() + 1 + comparison.getKey().size();
      bytes += comparison.getRange().getSerializedSize() + comparison.getValue().size();
    }
    for (Operation operation : all) {
      if (Operations.standsAlone(operation) && (all.size() > 1 || command.operations().isEmpty())) {
        throw new InvalidRequest(
            "A change of settings, or a raise of the revision, is the only operation of its"
                + " write.");
      }
      if (operation.hasOrigin() || all.get(all.size() - 1).hasMirror() || operation.hasMirror()) {
        requireOfMirror(operation, request);
      }
      bytes += operation.getCollectionBytes().size() + 1 + operation.getKey().size();
      bytes += operation.getPut().size() + operation.getLeasedPut().getValue().size();
      bytes += operation.getAmend().getValue().size();
    }
    if (bytes > MAX_WRITE_BYTES) {
      throw new InvalidRequest(
          "A write has at most "
              + MAX_WRITE_BYTES
              + " bytes of keys and values, but this one has "
              + bytes
              + ". Split it.");
    }
    return command;
  }

  /** A copy that the mirror does not cover would leave the history at odds with the keys. */
  private static void requireOfMirror(Operation operation, WriteRequest request)
      throws InvalidRequest {
    int count = request.getOperationsCount();
    Operation last = count == 0 ? Operation.getDefaultInstance() : request.getOperations(count - 1);
    boolean covered =
        operation.hasOrigin()
            ? operation.getCollection().equals(last.getCollection())
                && Math.max(1, operation.getOrigin().getRevision()) <= last.getMirror()
            : operation.equals(last)
                || operation.hasGrant()
                || operation.hasRenew()
                || operation.hasRevoke();
    if (!last.hasMirror() || !covered) {
      throw new InvalidRequest(
          "Keys with an origin need a write that ends with a mirror of their collection, at no"
              + " earlier revision. Beside them it may have only operations on leases.");
    }
  }
}
