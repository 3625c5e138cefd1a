package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.RangeStreamResponse;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Sends a range as a stream. The last keys wait for the header and the count, since Kubernetes
 * stops reading once it has as many keys as it asked for.
 */
final class RangeChunks {
  private final Exchange exchange;
  private List<KeyValue> waiting = List.of();

  private RangeChunks(Exchange exchange) {
    this.exchange = exchange;
  }

  static CompletableFuture<Void> send(Exchange exchange, RangeRequest request) {
    RequestRules.check(request);
    EtcdError.unless(
        request.getSortOrder() == RangeRequest.SortOrder.NONE
            || (request.getSortOrder() == RangeRequest.SortOrder.ASCEND
                && request.getSortTarget() == RangeRequest.SortTarget.KEY),
        Status.UNIMPLEMENTED.withDescription("RangeStream does not support custom sort orders"));
    EtcdError.unless(
        !RangeRead.hasFilters(request),
        Status.UNIMPLEMENTED.withDescription("RangeStream does not support revision filters"));
    var vantage = new Vantage(exchange.calls, request.getRevision(), request.getSerializable());
    var read = new RangeRead(exchange, request.toBuilder().clearSortTarget().build(), vantage);
    var chunks = new RangeChunks(exchange);
    return read.read(chunks::take)
        .thenCompose(
            done ->
                chunks.send(
                    read.summary()
                        .addAllKvs(chunks.waiting)
                        .setHeader(exchange.backend.header(vantage.latest()))));
  }

  private CompletableFuture<Void> take(List<KeyValue> page) {
    var chunk = RangeResponse.newBuilder().addAllKvs(waiting);
    exchange.letGoOfAll();
    // With no room for the page, its last key alone waits.
    int early =
        exchange.keeps(page.stream().mapToLong(RangeRead::weight).sum()) ? 0 : page.size() - 1;
    chunk.addAllKvs(page.subList(0, early));
    waiting = List.copyOf(page.subList(early, page.size()));
    return chunk.getKvsCount() == 0 ? Loops.DONE : send(chunk);
  }

  private CompletableFuture<Void> send(RangeResponse.Builder chunk) {
    return exchange.sendSlowly(Body.of(RangeStreamResponse.newBuilder().setRangeResponse(chunk)));
  }
}
