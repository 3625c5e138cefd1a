package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.server.calls.CallFailed;
import dev.arkdb.daemon.server.calls.DataService;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.ResponseHeader;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** The data service, as one call uses it on the collection etcd. */
final class EtcdData {
  /** A write ends with this, which also refuses it if the collection has no history. */
  private static final Operation READ_REVISION = EtcdKeys.operation().setReadRevision(0).build();

  private static final Operation BEGIN_HISTORY =
      EtcdKeys.operation().setSettings(Operation.Settings.newBuilder().setHistory(true)).build();

  private static final Status TOO_MUCH_TO_SORT =
      Status.RESOURCE_EXHAUSTED.withDescription(
          "This member has too little memory free to sort so many keys. Give a limit, or read them"
              + " in the order of the keys.");

  /**
   * What a write came to.
   *
   * @param revision the collection's latest after it
   * @param changed whether it made that revision
   */
  record Written(List<OperationResult> results, long revision, boolean changed) {}

  final DataService.Session session;
  private final Exchange exchange;

  EtcdData(Exchange exchange, BooleanSupplier gone) {
    this.exchange = exchange;
    session = exchange.door.data.new Session(exchange.caller, exchange.principal, gone);
  }

  /** The first write of all begins the collection's history. */
  CompletableFuture<Written> write(List<Operation> operations) {
    var write = WriteRequest.newBuilder().addAllOperations(operations).addOperations(READ_REVISION);
    Call.Builder call = Call.newBuilder().setWrite(write);
    return session
        .call(call)
        .exceptionallyCompose(
            error ->
                CallFailed.failureOf(error).getReason() == Failure.Reason.NO_HISTORY
                    ? beginHistory().thenCompose(done -> session.call(call))
                    : failedFuture(error))
        .thenApply(
            answer -> {
              List<OperationResult> results = answer.getWrite().getResultsList();
              OperationResult last = results.get(results.size() - 1);
              return new Written(results, last.getRevision(), last.getExisted());
            });
  }

  /** The same, for a response that has only a header. */
  CompletableFuture<ResponseHeader> write(Operation operation) {
    return write(List.of(operation)).thenApply(written -> exchange.header(written.revision()));
  }

  private CompletableFuture<Answer> beginHistory() {
    return session.call(
        Call.newBuilder().setWrite(WriteRequest.newBuilder().addOperations(BEGIN_HISTORY)));
  }

  static RangeReader reader(RangeQuery query, Moment moment) {
    return new RangeReader(query, moment, Limits.PAGE_ITEMS);
  }

  /**
   * Gives the taker each step that finds keys, as fast as it takes them. Returns the last step. No
   * rows are kept meanwhile, since hundreds of calls may be waiting for their next step.
   */
  CompletableFuture<RangeReader> read(
      RangeReader first,
      Need need,
      boolean linearizable,
      Function<RangeReader, CompletableFuture<Void>> taker) {
    return steps(
        first,
        need,
        linearizable,
        step -> {
          RangeReader rest = step.withoutFound();
          return (step.found().isEmpty() ? Loops.DONE : taker.apply(step)).thenApply(taken -> rest);
        });
  }

  private CompletableFuture<RangeReader> steps(
      RangeReader first,
      Need need,
      boolean linearizable,
      Function<RangeReader, CompletableFuture<RangeReader>> afterEach) {
    return Loops.until(
        RangeReader::isDone,
        first,
        reader -> {
          long held = reader.heldBytes();
          return step(reader, need, linearizable && !reader.hasBegun())
              .thenCompose(
                  next -> {
                    long more = next.heldBytes() - held;
                    if (more != 0) {
                      exchange.need(more, TOO_MUCH_TO_SORT);
                    }
                    return afterEach.apply(next);
                  });
        });
  }

  private CompletableFuture<RangeReader> step(RangeReader reader, Need need, boolean linearizable) {
    return session
        .step(reader, need, linearizable)
        .exceptionallyCompose(
            error ->
                switch (CallFailed.failureOf(error).getReason()) {
                  // Keys that the native API has put get their history at the first read too.
                  case NO_HISTORY ->
                      beginHistory()
                          .exceptionallyCompose(refused -> failedFuture(error))
                          .thenCompose(done -> session.step(reader, need, true));
                  // The request was right when it came, and has only been too slow. Clients try
                  // again after a timeout, but take "compacted" for their own mistake.
                  case COMPACTED ->
                      failedFuture(
                          reader.moment().isVouchedFor()
                              ? new EtcdError(EtcdError.TIMED_OUT)
                              : error);
                  default -> failedFuture(error);
                });
  }

  /** For a query that finds one key at most. That is in the last step, which is returned. */
  CompletableFuture<RangeReader> readOne(RangeQuery query, Moment moment, boolean linearizable) {
    Need need = Need.of(Right.READ, query.keys());
    return steps(reader(query, moment), need, linearizable, CompletableFuture::completedFuture);
  }

  /** How far the history reaches. Every response's header tells that. */
  CompletableFuture<Revisions> revisions(boolean linearizable) {
    return read(
            reader(RangeQuery.of(EtcdKeys.NONE, 0, false), Moment.LATEST),
            Need.NOTHING,
            linearizable,
            step -> Loops.DONE)
        .thenApply(RangeReader::revisions);
  }

  /** A header with this member's latest revision. */
  CompletableFuture<ResponseHeader> header(boolean linearizable) {
    // It is a later event, so that what follows may ask the replica.
    return revisions(linearizable)
        .thenApplyAsync(now -> exchange.header(now.latest()), exchange.door.thread);
  }
}
