package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import com.google.protobuf.MessageLite;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.CompactionRequest;
import dev.arkdb.etcd.wire.CompactionResponse;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.RangeStreamResponse;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.TxnRequest;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;

/** etcd's service KV. */
final class KvService {
  private KvService() {}

  static ServerServiceDefinition bind(Binder binder) {
    return binder
        .large(KVGrpc.getRangeMethod(), KvService::range)
        .streaming(KVGrpc.getRangeStreamMethod(), KvService::rangeStream)
        .large(KVGrpc.getPutMethod(), KvService::put)
        .large(KVGrpc.getDeleteRangeMethod(), KvService::delete)
        .large(KVGrpc.getTxnMethod(), KvService::txn)
        .unary(KVGrpc.getCompactMethod(), KvService::compact)
        .build();
  }

  private static CompletableFuture<Body> range(Exchange exchange, RangeRequest request) {
    RequestRules.check(request);
    return TxnAnswer.range(
        exchange, request, Moment.asked(request.getRevision()), exchange::header);
  }

  private static CompletableFuture<?> rangeStream(Exchange exchange, RangeRequest request) {
    RequestRules.check(request);
    EtcdError.unless(
        request.getSortOrder() == RangeRequest.SortOrder.NONE
            || (request.getSortOrder() == RangeRequest.SortOrder.ASCEND
                && request.getSortTarget() == RangeRequest.SortTarget.KEY),
        Status.UNIMPLEMENTED.withDescription("RangeStream does not support custom sort orders"));
    EtcdError.unless(
        !Translation.hasFilters(request),
        Status.UNIMPLEMENTED.withDescription("RangeStream does not support revision filters"));
    RangeRequest range = request.toBuilder().clearSortTarget().build();
    Function<RangeResponse.Builder, CompletableFuture<Void>> send =
        chunk ->
            exchange.sendSlowly(Body.of(RangeStreamResponse.newBuilder().setRangeResponse(chunk)));
    // The key that reaches the limit waits for the header and the count, since Kubernetes stops
    // reading once it has as many keys as it asked for.
    var waiting = new ArrayList<Row>();
    return exchange
        .data
        .read(
            EtcdData.reader(Translation.query(range), Moment.asked(range.getRevision())),
            Need.of(Right.READ, EtcdKeys.span(range.getKey(), range.getRangeEnd())),
            !range.getSerializable(),
            step -> {
              List<Row> rows = step.found();
              int early = step.isDone() ? 0 : rows.size() - (step.hasMore() ? 1 : 0);
              waiting.addAll(rows.subList(early, rows.size()));
              if (!step.isDone() && step.hasMore()) {
                exchange.need(rows.get(early).weight(), EtcdError.TOO_MANY_REQUESTS);
              }
              return early == 0
                  ? Loops.DONE
                  : send.apply(Translation.found(range, rows.subList(0, early)));
            })
        .thenCompose(
            done -> {
              var last =
                  TxnAnswer.summary(done).mergeFrom(Translation.found(range, waiting).build());
              waiting.clear();
              return send.apply(last.setHeader(exchange.header(done.revisions().latest())));
            });
  }

  private static CompletableFuture<Body> put(Exchange exchange, PutRequest request) {
    RequestRules.check(request);
    return write(
        exchange,
        request,
        RequestOp.newBuilder().setRequestPut(request),
        Translation.of(request),
        (answer, header) -> answer.put(request, at -> header));
  }

  private static CompletableFuture<Body> delete(Exchange exchange, DeleteRangeRequest request) {
    RequestRules.check(request);
    return write(
        exchange,
        request,
        RequestOp.newBuilder().setRequestDeleteRange(request),
        Translation.of(request),
        (answer, header) -> answer.delete(request, at -> header));
  }

  private static CompletableFuture<Body> txn(Exchange exchange, TxnRequest request) {
    RequestRules.check(request);
    if (!onlyReads(request)) {
      return write(
          exchange,
          request,
          RequestOp.newBuilder().setRequestTxn(request),
          Translation.of(request),
          (answer, header) -> answer.txn(request, header));
    }
    List<RangeRequest> all =
        RequestRules.both(request).stream().map(RequestOp::getRequestRange).toList();
    boolean linearizable = all.isEmpty() || !all.stream().allMatch(RangeRequest::getSerializable);
    long asked = all.stream().mapToLong(RangeRequest::getRevision).max().orElse(0);
    // Its reads are small, so they do not pay for the request that they come from.
    exchange.charge(request.getSerializedSize());
    return exchange
        .data
        .session
        .require(UnloggedReads.of(RequestOp.newBuilder().setRequestTxn(request)))
        .thenCompose(allowed -> exchange.data.revisions(linearizable))
        // The client may have that revision from another member.
        .thenCompose(
            now -> now.latest() < asked ? exchange.data.revisions(true) : completedFuture(now))
        .thenCompose(
            now ->
                new TxnAnswer(exchange, now.latest()).txn(request, exchange.header(now.latest())));
  }

  private static boolean onlyReads(TxnRequest txn) {
    return RequestRules.both(txn).stream()
        .allMatch(
            each ->
                each.hasRequestRange()
                    || (each.hasRequestTxn() && onlyReads(each.getRequestTxn())));
  }

  private static CompletableFuture<Body> write(
      Exchange exchange,
      MessageLite request,
      RequestOp.Builder whole,
      Operation operation,
      BiFunction<TxnAnswer, ResponseHeader, CompletableFuture<Body>> wording) {
    RequestRules.checkSize(request);
    return exchange
        .data
        .session
        .require(UnloggedReads.of(whole))
        .thenCompose(allowed -> exchange.data.write(List.of(operation)))
        .thenCompose(
            written ->
                wording
                    .apply(new TxnAnswer(exchange, written), exchange.header(written.revision()))
                    // The write has happened, and any other error would say that it has not.
                    .exceptionallyCompose(
                        error ->
                            failedFuture(
                                written.changed() ? new EtcdError(EtcdError.TIMED_OUT) : error)));
  }

  private static CompletableFuture<CompactionResponse.Builder> compact(
      Exchange exchange, CompactionRequest request) {
    long revision = request.getRevision();
    EtcdError.unless(revision >= 0, EtcdError.COMPACTED);
    // A new history begins at 1, so that there is nothing to do if it still does.
    Operation.Builder operation =
        revision <= 1
            ? EtcdKeys.operation().setReadRevision(1)
            : EtcdKeys.operation().setCompact(revision);
    return exchange
        .data
        .session
        .require(Need.of(Right.COMPACT, EtcdKeys.ALL))
        .thenCompose(allowed -> exchange.data.write(operation.build()))
        .thenApply(CompactionResponse.newBuilder()::setHeader);
  }
}
