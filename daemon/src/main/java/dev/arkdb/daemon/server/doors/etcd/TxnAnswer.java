package dev.arkdb.daemon.server.doors.etcd;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.Compare;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.DeleteRangeResponse;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.PutResponse;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.TxnRequest;
import dev.arkdb.etcd.wire.TxnResponse;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts together the responses of operations, in order, from their results and from the history. */
final class TxnAnswer {
  private final Exchange exchange;

  /** Null for a transaction that only reads, which the set never sees. */
  private final @Nullable Iterator<OperationResult> results;

  private Midway keys;

  TxnAnswer(Exchange exchange, NativeCalls.Written written) {
    this.exchange = exchange;
    results = written.results().iterator();
    long before = written.revision() - (written.changed() ? 1 : 0);
    keys =
        new Midway(
            Vantage.known(exchange.calls, before),
            Vantage.known(exchange.calls, written.revision()),
            List.of());
  }

  TxnAnswer(Exchange exchange, Vantage now) {
    this.exchange = exchange;
    results = null;
    keys = new Midway(now, now, List.of());
  }

  CompletableFuture<Body> put(PutRequest put, ResponseHeader header) {
    nextResult();
    Midway found = keys;
    keys = keys.with(new Midway.Edit(Span.of(EtcdKeys.stored(put.getKey())), true));
    Body start = Body.of(PutResponse.newBuilder().setHeader(header));
    if (!put.getPrevKv()) {
      return completedFuture(start);
    }
    return new RangeRead(exchange, RangeRequest.newBuilder().setKey(put.getKey()).build(), found)
        .body(previous -> PutResponse.newBuilder().setPrevKv(previous.get(0)))
        .thenApply(previous -> start.plus(previous));
  }

  CompletableFuture<Body> delete(DeleteRangeRequest delete, LongFunction<ResponseHeader> header) {
    OperationResult result = nextResult();
    Midway found = keys;
    if (result.getExisted()) {
      keys =
          keys.with(new Midway.Edit(EtcdKeys.span(delete.getKey(), delete.getRangeEnd()), false));
    }
    var response = DeleteRangeResponse.newBuilder().setHeader(header.apply(keys.revision()));
    if (!result.getExisted()) {
      return completedFuture(Body.of(response));
    } else if (!delete.getPrevKv() && result.getNumber() >= 0) {
      return completedFuture(Body.of(response.setDeleted(Math.max(1, result.getNumber()))));
    }
    var range = RangeRequest.newBuilder().setKey(delete.getKey()).setRangeEnd(delete.getRangeEnd());
    var read = new RangeRead(exchange, range.setCountOnly(!delete.getPrevKv()).build(), found);
    return read.body(previous -> DeleteRangeResponse.newBuilder().addAllPrevKvs(previous))
        .thenApply(previous -> Body.of(response.setDeleted(read.count())).plus(previous));
  }

  static CompletableFuture<Body> range(
      Exchange exchange, RangeRequest range, KeySource source, Supplier<ResponseHeader> header) {
    var read = new RangeRead(exchange, range, source);
    return read.body(found -> RangeResponse.newBuilder().addAllKvs(found))
        .thenApply(found -> Body.of(read.summary().setHeader(header.get())).plus(found));
  }

  private CompletableFuture<Body> range(RangeRequest range) {
    ResponseHeader header = bare(keys.revision());
    KeySource source = keys;
    if (Translation.isChecked(range)) {
      if (results == null) {
        EtcdError.unless(range.getRevision() <= keys.revision(), EtcdError.FUTURE_REVISION);
        EtcdError.unless(range.getRevision() >= keys.before().oldest(), EtcdError.COMPACTED);
      } else {
        nextResult();
      }
      source = Vantage.known(exchange.calls, range.getRevision());
    }
    return range(exchange, range, source, () -> header);
  }

  CompletableFuture<Body> txn(TxnRequest txn, ResponseHeader header) {
    return decide(txn)
        .thenCompose(
            holds -> {
              Body start = Body.of(TxnResponse.newBuilder().setHeader(header).setSucceeded(holds));
              var parts = new ArrayList<Body>();
              return Loops.each(
                      holds ? txn.getSuccessList() : txn.getFailureList(),
                      each ->
                          operation(each)
                              .thenAccept(
                                  part ->
                                      parts.add(part.inField(TxnResponse.RESPONSES_FIELD_NUMBER))))
                  .thenApply(done -> start.plus(parts));
            });
  }

  private CompletableFuture<Body> operation(RequestOp operation) {
    CompletableFuture<Body> response =
        switch (operation.getRequestCase()) {
          case REQUEST_PUT -> put(operation.getRequestPut(), bare(keys.after().revision()));
          case REQUEST_DELETE_RANGE -> delete(operation.getRequestDeleteRange(), TxnAnswer::bare);
          case REQUEST_TXN -> txn(operation.getRequestTxn(), bare(0));
          default -> range(operation.getRequestRange());
        };
    // Each kind of response has the field number of its request.
    return response.thenApply(body -> body.inField(operation.getRequestCase().getNumber()));
  }

  private CompletableFuture<Boolean> decide(TxnRequest txn) {
    if (results != null) {
      return completedFuture(nextResult().getExisted());
    }
    var holds = new AtomicBoolean(true);
    return Loops.each(txn.getCompareList(), each -> holds.get() ? compare(each, holds) : Loops.DONE)
        .thenApply(done -> holds.get());
  }

  private CompletableFuture<Void> compare(Compare compare, AtomicBoolean holds) {
    var walk = new Walk(keys, EtcdKeys.span(compare.getKey(), compare.getRangeEnd()), false);
    return walk.items(
            Long.MAX_VALUE,
            compare.getTarget() != Compare.CompareTarget.VALUE,
            items -> {
              holds.set(items.stream().allMatch(item -> Translation.holds(compare, item)));
              return completedFuture(holds.get());
            })
        .thenRun(
            () -> {
              if (walk.passed() == 0) {
                holds.set(Translation.holds(compare, Item.getDefaultInstance()));
              }
            });
  }

  private OperationResult nextResult() {
    return requireNonNull(results).next();
  }

  /** Within a transaction, a header has only the revision. */
  private static ResponseHeader bare(long revision) {
    return ResponseHeader.newBuilder().setRevision(revision).build();
  }
}
