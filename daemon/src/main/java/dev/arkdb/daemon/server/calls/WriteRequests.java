package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.api.v1.WriteResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.data.Command;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/** Checks a client's write against the limits, and words its outcome. */
final class WriteRequests {

  private static final int MAX_WRITE_BYTES = 2 << 20;
  static final int MAX_OPERATIONS = 1_000;
  private static final int MAX_CONCERN_LENGTH = 320;

  private WriteRequests() {}

  static Proposal proposal(WriteRequest request) throws InvalidRequest {
    int count = request.getOperationsCount();
    if (count == 0 || count > MAX_OPERATIONS) {
      throw new InvalidRequest(
          "A write has 1 to " + MAX_OPERATIONS + " operations, but this one has " + count + ".");
    }
    var operations = new ArrayList<Command.Operation>(count);
    long bytes = 0;
    for (Operation operation : request.getOperationsList()) {
      Bytes key = Keys.of(operation.getCollectionBytes(), operation.getKey());
      bytes += key.size() + operation.getPut().size();
      operations.add(
          new Command.Operation(key, action(operation), expected(operation.getCondition())));
    }
    if (bytes > MAX_WRITE_BYTES) {
      throw new InvalidRequest(
          "A write has at most "
              + MAX_WRITE_BYTES
              + " bytes of keys and values, but this one has "
              + bytes
              + ". Split it.");
    }
    WriteOptions options = request.getOptions();
    if (options.getWriteConcern().length() > MAX_CONCERN_LENGTH) {
      throw new InvalidRequest("No write concern has so long a name.");
    }
    RetryId retry = options.getRetryId();
    return new Proposal(
        new Command(operations),
        WriteConcern.parse(options.getWriteConcern()),
        options.hasRetryId() ? new Write.Retry(retry.getClient(), retry.getSequence()) : null,
        EntryCodec.decode(retry.getNotBefore()));
  }

  static Answer.Builder answer(WriteOutcome written, int operations) {
    Write.Rejection rejection = written.rejection();
    if (rejection != null) {
      return Answer.newBuilder().setFailure(failure(rejection, operations));
    }
    if (written.results().size() != operations) {
      String message =
          "The retry id belongs to another write. Nothing was written. Give each write its own.";
      return Answer.newBuilder().setFailure(Failures.of(Failure.Code.INVALID, message));
    }
    var response = WriteResponse.newBuilder().setVersion(EntryCodec.encode(written.version()));
    written.results().forEach(result -> response.addResults(EntryCodec.encode(result)));
    return Answer.newBuilder().setWrite(response);
  }

  private static Failure failure(Write.Rejection rejection, int operations) {
    String where =
        operations == 1 ? "" : " in operation " + (rejection.operation() + 1) + " of " + operations;
    return switch (rejection.reason()) {
      case CONDITION_FAILED ->
          Failures.of(
              Failure.Code.CONDITION_FAILED,
              "The condition" + where + " does not hold. Nothing was written. Read the key again.");
      case NOT_A_NUMBER ->
          Failures.of(
              Failure.Code.REFUSED,
              "The value to increment"
                  + where
                  + " is not a whole decimal number of 64 bits. Nothing was written.");
      case OVERFLOW ->
          Failures.of(
              Failure.Code.REFUSED,
              "The increment" + where + " would overflow 64 bits. Nothing was written.");
    };
  }

  private static Command.Action action(Operation operation) throws InvalidRequest {
    int size = operation.getPut().size();
    if (size > Command.MAX_VALUE_BYTES) {
      throw new InvalidRequest(
          "A value has at most "
              + Command.MAX_VALUE_BYTES
              + " bytes, but this one has "
              + size
              + ". Split it over several keys.");
    }
    return switch (operation.getActionCase()) {
      case PUT -> new Command.Put(EntryCodec.decode(operation.getPut()));
      case DELETE -> new Command.Delete();
      case INCREMENT -> new Command.Increment(operation.getIncrement());
      case ACTION_NOT_SET ->
          throw new InvalidRequest("An operation needs one of put, delete and increment.");
    };
  }

  private static @Nullable Gtid expected(Condition condition) throws InvalidRequest {
    if (!condition.hasVersion()) {
      return condition.getAbsent() ? Gtid.ZERO : null;
    }
    Gtid version = EntryCodec.decode(condition.getVersion());
    if (version.equals(Gtid.ZERO)) {
      throw new InvalidRequest(
          "No key has the version 0.0. To require that a key does not exist, use the condition"
              + " \"absent\".");
    }
    return version;
  }
}
