package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Operation;
import dev.arkdb.etcd.wire.CompactionRequest;
import dev.arkdb.etcd.wire.CompactionResponse;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RequestOp;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.TxnRequest;
import io.grpc.ServerServiceDefinition;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** etcd's service KV. */
final class KvService {
  private KvService() {}

  static ServerServiceDefinition bind(Binder binder) {
    return binder
        .large(KVGrpc.getRangeMethod(), KvService::range)
        .streaming(KVGrpc.getRangeStreamMethod(), RangeChunks::send)
        .large(KVGrpc.getPutMethod(), KvService::put)
        .large(KVGrpc.getDeleteRangeMethod(), KvService::delete)
        .large(KVGrpc.getTxnMethod(), KvService::txn)
        .unary(KVGrpc.getCompactMethod(), KvService::compact)
        .build();
  }

  private static CompletableFuture<Body> range(Exchange exchange, RangeRequest request) {
    RequestRules.check(request);
    var vantage = new Vantage(exchange.calls, request.getRevision(), request.getSerializable());
    return TxnAnswer.range(
        exchange, request, vantage, () -> exchange.backend.header(vantage.latest()));
  }

  private static CompletableFuture<Body> put(Exchange exchange, PutRequest request) {
    RequestRules.check(request);
    Binder.checkSize(request);
    return write(
        exchange, Translation.of(request), (answer, header) -> answer.put(request, header));
  }

  private static CompletableFuture<Body> delete(Exchange exchange, DeleteRangeRequest request) {
    RequestRules.check(request);
    Binder.checkSize(request);
    return write(
        exchange,
        Translation.of(request),
        (answer, header) -> answer.delete(request, revision -> header));
  }

  private static CompletableFuture<Body> txn(Exchange exchange, TxnRequest request) {
    RequestRules.check(request);
    if (!onlyReads(request)) {
      Binder.checkSize(request);
      return write(
          exchange, Translation.of(request), (answer, header) -> answer.txn(request, header));
    }
    List<RequestOp> all = RequestRules.both(request);
    boolean serializable =
        !all.isEmpty() && all.stream().allMatch(each -> each.getRequestRange().getSerializable());
    // Its reads are small, so they do not pay for the request that they come from.
    EtcdError.unless(exchange.keeps(request.getSerializedSize()), EtcdError.TOO_MANY_REQUESTS);
    long asked =
        all.stream().mapToLong(each -> each.getRequestRange().getRevision()).max().orElse(0);
    return Vantage.nowReaching(asked, exchange.calls, serializable)
        .thenCompose(
            now ->
                new TxnAnswer(exchange, now).txn(request, exchange.backend.header(now.latest())));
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
      Operation operation,
      BiFunction<TxnAnswer, ResponseHeader, CompletableFuture<Body>> wording) {
    return exchange
        .calls
        .write(List.of(operation))
        .thenCompose(
            written ->
                wording
                    .apply(
                        new TxnAnswer(exchange, written),
                        exchange.backend.header(written.revision()))
                    // The write has happened, and any other error would say that it has not.
                    .exceptionallyCompose(
                        error ->
                            failedFuture(
                                written.changed() && EtcdError.causeOf(error) instanceof EtcdError
                                    ? new EtcdError(EtcdError.TIMED_OUT)
                                    : error)));
  }

  private static CompletableFuture<Body> compact(Exchange exchange, CompactionRequest request) {
    long revision = request.getRevision();
    EtcdError.unless(revision >= 0, EtcdError.COMPACTED);
    // A new history begins at 1, so that there is nothing to do if it still does.
    Operation.Builder operation =
        revision <= 1
            ? EtcdKeys.operation().setReadRevision(1)
            : EtcdKeys.operation().setCompact(revision);
    return exchange
        .calls
        .write(List.of(operation.build()))
        .thenApply(
            written ->
                Body.of(
                    CompactionResponse.newBuilder()
                        .setHeader(exchange.backend.header(written.revision()))));
  }
}
