package dev.arkdb.daemon.server.doors.etcd;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.MessageLite;
import dev.arkdb.api.v1.OperationResult;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.calls.DataService;
import dev.arkdb.daemon.server.calls.Loops;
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
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts together the responses of operations, in order, from their results and from the history. */
final class TxnAnswer {
  private final Exchange exchange;

  /** Null for a transaction that only reads, which the set never sees. */
  private final @Nullable Iterator<OperationResult> results;

  /** The keys as the next operation saw them. */
  private Moment moment;

  TxnAnswer(Exchange exchange, EtcdData.Written written) {
    this.exchange = exchange;
    results = written.results().iterator();
    moment = Moment.seen(written.revision() - (written.changed() ? 1 : 0));
  }

  TxnAnswer(Exchange exchange, long revision) {
    this.exchange = exchange;
    results = null;
    moment = Moment.seen(revision);
  }

  /** The keys that a reader finds as fields of a message, after the rest of that message. */
  private static CompletableFuture<Body> read(
      Exchange exchange,
      RangeReader reader,
      Right right,
      boolean linearizable,
      Function<RangeReader, MessageLite.Builder> summary,
      Function<List<Row>, MessageLite.Builder> keys) {
    var last = new AtomicReference<>(reader);
    BiFunction<RangeReader, Body.Sink, CompletableFuture<RangeReader>> pass =
        (from, sink) ->
            exchange.data.read(
                from,
                Need.of(right, reader.keys()),
                linearizable && !from.moment().isVouchedFor(),
                step -> sink.apply(keys.apply(step.found()).build().toByteString()));
    return Body.measure(
            sink -> pass.apply(reader, sink).thenAccept(last::set),
            sink -> pass.apply(requireNonNull(last.get()).again(), sink).thenAccept(done -> {}),
            exchange)
        .thenApply(found -> Body.of(summary.apply(requireNonNull(last.get()))).plus(found));
  }

  static CompletableFuture<Body> range(
      Exchange exchange, RangeRequest range, Moment moment, LongFunction<ResponseHeader> header) {
    return read(
        exchange,
        EtcdData.reader(Translation.query(range), moment),
        Right.READ,
        !range.getSerializable(),
        done -> summary(done).setHeader(header.apply(done.revisions().latest())),
        rows -> Translation.found(range, rows));
  }

  static RangeResponse.Builder summary(RangeReader done) {
    return RangeResponse.newBuilder().setCount(done.count()).setMore(done.hasMore());
  }

  CompletableFuture<Body> put(PutRequest put, LongFunction<ResponseHeader> header) {
    nextResult();
    Span key = Span.of(EtcdKeys.stored(put.getKey()));
    RangeReader previous = EtcdData.reader(RangeQuery.of(key, 1, false), moment);
    moment = moment.after(new Moment.Edit(key, true));
    var response = PutResponse.newBuilder().setHeader(header.apply(moment.revisionSoFar()));
    return put.getPrevKv()
        ? read(
            exchange,
            previous,
            Right.READ,
            false,
            done -> response,
            rows -> PutResponse.newBuilder().setPrevKv(EtcdKeys.keyValue(rows.get(0))))
        : completedFuture(Body.of(response));
  }

  CompletableFuture<Body> delete(DeleteRangeRequest delete, LongFunction<ResponseHeader> header) {
    OperationResult result = nextResult();
    Span keys = EtcdKeys.span(delete.getKey(), delete.getRangeEnd());
    RangeReader previous =
        EtcdData.reader(RangeQuery.of(keys, delete.getPrevKv() ? RangeQuery.ALL : 0, true), moment);
    moment = result.getExisted() ? moment.after(new Moment.Edit(keys, false)) : moment;
    var response = DeleteRangeResponse.newBuilder().setHeader(header.apply(moment.revisionSoFar()));
    if (!result.getExisted()) {
      return completedFuture(Body.of(response));
    } else if (!delete.getPrevKv() && result.getNumber() >= 0) {
      return completedFuture(Body.of(response.setDeleted(Math.max(1, result.getNumber()))));
    }
    return read(
        exchange,
        previous,
        delete.getPrevKv() ? Right.READ : Right.WRITE,
        false,
        done -> response.setDeleted(done.count()),
        rows ->
            DeleteRangeResponse.newBuilder()
                .addAllPrevKvs(rows.stream().map(row -> EtcdKeys.keyValue(row).build()).toList()));
  }

  private CompletableFuture<Body> range(RangeRequest range) {
    ResponseHeader header = bare(moment.revisionSoFar());
    Moment read = moment;
    if (Translation.isChecked(range) && results == null) {
      EtcdError.unless(range.getRevision() <= moment.revision(), EtcdError.FUTURE_REVISION);
      read = Moment.asked(range.getRevision());
    } else if (Translation.isChecked(range)) {
      nextResult();
      read = Moment.seen(range.getRevision());
    }
    return range(exchange, range.toBuilder().setSerializable(true).build(), read, latest -> header);
  }

  CompletableFuture<Body> txn(TxnRequest txn, ResponseHeader header) {
    return decide(txn)
        .thenCompose(
            holds -> {
              var parts = new ArrayList<Body>();
              parts.add(Body.of(TxnResponse.newBuilder().setHeader(header).setSucceeded(holds)));
              return Loops.each(
                      holds ? txn.getSuccessList() : txn.getFailureList(),
                      each -> operation(each).thenAccept(parts::add))
                  .thenApply(done -> parts.stream().reduce(Body::plus).orElseThrow());
            });
  }

  private CompletableFuture<Body> operation(RequestOp operation) {
    CompletableFuture<Body> response =
        switch (operation.getRequestCase()) {
          case REQUEST_PUT -> put(operation.getRequestPut(), TxnAnswer::bare);
          case REQUEST_DELETE_RANGE -> delete(operation.getRequestDeleteRange(), TxnAnswer::bare);
          case REQUEST_TXN -> txn(operation.getRequestTxn(), bare(0));
          default -> range(operation.getRequestRange());
        };
    // Each kind of response has the field number of its request.
    int field = operation.getRequestCase().getNumber();
    return response.thenApply(
        body -> body.inField(field).inField(TxnResponse.RESPONSES_FIELD_NUMBER));
  }

  private CompletableFuture<Boolean> decide(TxnRequest txn) {
    CompletableFuture<Boolean> holds =
        completedFuture(results == null || nextResult().getExisted());
    for (Compare compare : results == null ? txn.getCompareList() : List.<Compare>of()) {
      Comparison comparison = DataService.comparison(Translation.of(compare).build());
      Supplier<CompletableFuture<Boolean>> verdict =
          () ->
              exchange
                  .data
                  .readOne(RangeQuery.against(comparison), moment, false)
                  .thenApply(done -> done.upholds(comparison));
      holds = holds.thenCompose(soFar -> soFar ? verdict.get() : completedFuture(false));
    }
    return holds;
  }

  private OperationResult nextResult() {
    return requireNonNull(results).next();
  }

  /** Within a transaction, a header has only the revision. */
  private static ResponseHeader bare(long revision) {
    return ResponseHeader.newBuilder().setRevision(revision).build();
  }
}
