package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.LeasesRequest;
import dev.arkdb.api.v1.LeasesResponse;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.LeaseGrantResponse;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LeaseLeasesRequest;
import dev.arkdb.etcd.wire.LeaseLeasesResponse;
import dev.arkdb.etcd.wire.LeaseRevokeRequest;
import dev.arkdb.etcd.wire.LeaseRevokeResponse;
import dev.arkdb.etcd.wire.LeaseTimeToLiveRequest;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** etcd's service Lease. Its leases are the set's own. */
final class LeaseService {
  private static final long LEAST_TTL = 2;
  private static final long GREATEST_TTL = 9_000_000_000L;
  private static final Status NEGATIVE_ID =
      Status.INVALID_ARGUMENT.withDescription(
          "The id of a lease cannot be negative. Give 0 to let the set choose one.");

  private LeaseService() {}

  static ServerServiceDefinition bind(Binder binder) {
    return binder
        .unary(LeaseGrpc.getLeaseGrantMethod(), LeaseService::grant)
        .unary(LeaseGrpc.getLeaseRevokeMethod(), LeaseService::revoke)
        .dialogue(LeaseGrpc.getLeaseKeepAliveMethod(), KeepAlives::new)
        .unary(LeaseGrpc.getLeaseTimeToLiveMethod(), LeaseService::timeToLive)
        .unary(LeaseGrpc.getLeaseLeasesMethod(), LeaseService::list)
        .build();
  }

  /** A native lease may have a fraction of a second. */
  static long seconds(long ttlMillis) {
    return TimeUnit.MILLISECONDS.toSeconds(ttlMillis);
  }

  static Operation granting(long id, long seconds) {
    var grant =
        Operation.Grant.newBuilder().setLease(id).setTtlMillis(TimeUnit.SECONDS.toMillis(seconds));
    return Operation.newBuilder().setGrant(grant).build();
  }

  private static CompletableFuture<Body> grant(Exchange exchange, LeaseGrantRequest request) {
    EtcdError.unless(request.getTTL() <= GREATEST_TTL, EtcdError.TTL_TOO_LARGE);
    EtcdError.unless(request.getID() >= 0, NEGATIVE_ID);
    long ttl = Math.min(Math.max(request.getTTL(), LEAST_TTL), seconds(Limits.LONGEST_TTL_MILLIS));
    return exchange
        .calls
        .write(List.of(granting(request.getID(), ttl)))
        .thenApply(
            written ->
                Body.of(
                    LeaseGrantResponse.newBuilder()
                        .setHeader(exchange.backend.header(written.revision()))
                        .setID(written.results().get(0).getNumber())
                        .setTTL(ttl)));
  }

  private static CompletableFuture<Body> revoke(Exchange exchange, LeaseRevokeRequest request) {
    EtcdError.unless(request.getID() > 0, EtcdError.LEASE_NOT_FOUND);
    return exchange
        .calls
        .write(List.of(Operation.newBuilder().setRevoke(request.getID()).build()))
        .thenApply(
            written -> {
              EtcdError.unless(written.results().get(0).getExisted(), EtcdError.LEASE_NOT_FOUND);
              return Body.of(
                  LeaseRevokeResponse.newBuilder()
                      .setHeader(exchange.backend.header(written.revision())));
            });
  }

  private static CompletableFuture<Body> timeToLive(
      Exchange exchange, LeaseTimeToLiveRequest request) {
    var response = LeaseTimeToLiveResponse.newBuilder().setID(request.getID()).setTTL(-1);
    CompletableFuture<LeasesResponse> found =
        request.getID() <= 0
            ? completedFuture(LeasesResponse.getDefaultInstance())
            : read(exchange, LeasesRequest.newBuilder().setLease(request.getID()));
    return found
        .thenAccept(
            page ->
                page.getLeasesList().forEach(lease -> describe(lease, request.getKeys(), response)))
        .thenCompose(done -> header(exchange))
        .thenApply(header -> Body.of(response.setHeader(header)));
  }

  private static void describe(
      LeasesResponse.Lease lease, boolean withKeys, LeaseTimeToLiveResponse.Builder response) {
    response
        .setTTL(seconds(lease.getRemainingMillis()))
        .setGrantedTTL(seconds(lease.getTtlMillis()));
    lease.getKeysList().stream()
        .filter(key -> withKeys && key.getCollection().equals(EtcdKeys.COLLECTION))
        .forEach(key -> response.addKeys(key.getKey()));
  }

  private static CompletableFuture<Body> list(Exchange exchange, LeaseLeasesRequest unused) {
    var next = LeasesRequest.newBuilder();
    var all = new ArrayList<Body>();
    return Loops.repeat(
            () ->
                read(exchange, next)
                    .thenApply(
                        page -> {
                          var part = LeaseLeasesResponse.newBuilder();
                          page.getLeasesList()
                              .forEach(lease -> part.addLeasesBuilder().setID(lease.getId()));
                          Body ids = Body.of(part);
                          EtcdError.unless(exchange.keeps(ids.size()), EtcdError.TOO_MANY_REQUESTS);
                          all.add(ids);
                          return next.setStart(page.getNext()).getStart() > 0;
                        }))
        .thenCompose(done -> header(exchange))
        .thenApply(header -> Body.of(LeaseLeasesResponse.newBuilder().setHeader(header)).plus(all));
  }

  private static CompletableFuture<LeasesResponse> read(
      Exchange exchange, LeasesRequest.Builder request) {
    return exchange.calls.call(Call.newBuilder().setLeases(request)).thenApply(Answer::getLeases);
  }

  private static CompletableFuture<ResponseHeader> header(Exchange exchange) {
    return Vantage.now(exchange.calls, true)
        .thenApply(now -> exchange.backend.header(now.latest()));
  }
}
