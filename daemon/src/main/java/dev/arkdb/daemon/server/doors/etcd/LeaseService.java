package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.LeasesRequest;
import dev.arkdb.api.v1.LeasesResponse;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.LeaseGrantResponse;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LeaseLeasesRequest;
import dev.arkdb.etcd.wire.LeaseLeasesResponse;
import dev.arkdb.etcd.wire.LeaseRevokeRequest;
import dev.arkdb.etcd.wire.LeaseRevokeResponse;
import dev.arkdb.etcd.wire.LeaseStatus;
import dev.arkdb.etcd.wire.LeaseTimeToLiveRequest;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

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

  static CompletableFuture<LeaseGrantResponse.Builder> grant(
      Exchange exchange, LeaseGrantRequest request) {
    EtcdError.unless(request.getTTL() <= GREATEST_TTL, EtcdError.TTL_TOO_LARGE);
    EtcdError.unless(request.getID() >= 0, NEGATIVE_ID);
    long ttl = Math.min(Math.max(request.getTTL(), LEAST_TTL), seconds(Limits.LONGEST_TTL_MILLIS));
    var grant =
        Operation.Grant.newBuilder()
            .setLease(request.getID())
            .setTtlMillis(TimeUnit.SECONDS.toMillis(ttl));
    return exchange
        .data
        .write(List.of(Operation.newBuilder().setGrant(grant).build()))
        .thenApply(
            written ->
                LeaseGrantResponse.newBuilder()
                    .setHeader(exchange.header(written.revision()))
                    .setID(written.results().get(0).getNumber())
                    .setTTL(ttl));
  }

  private static CompletableFuture<LeaseRevokeResponse.Builder> revoke(
      Exchange exchange, LeaseRevokeRequest request) {
    EtcdError.unless(request.getID() > 0, EtcdError.LEASE_NOT_FOUND);
    return exchange
        .data
        .write(List.of(Operation.newBuilder().setRevoke(request.getID()).build()))
        .thenApply(
            written -> {
              EtcdError.unless(written.results().get(0).getExisted(), EtcdError.LEASE_NOT_FOUND);
              return LeaseRevokeResponse.newBuilder()
                  .setHeader(exchange.header(written.revision()));
            });
  }

  private static CompletableFuture<LeaseTimeToLiveResponse.Builder> timeToLive(
      Exchange exchange, LeaseTimeToLiveRequest request) {
    var response = LeaseTimeToLiveResponse.newBuilder().setID(request.getID()).setTTL(-1);
    Consumer<LeasesResponse.Lease> describe =
        lease -> {
          response
              .setTTL(seconds(lease.getRemainingMillis()))
              .setGrantedTTL(seconds(lease.getTtlMillis()));
          lease.getKeysList().stream()
              .filter(key -> request.getKeys() && key.getCollection().equals(EtcdKeys.COLLECTION))
              .forEach(key -> response.addKeys(key.getKey()));
        };
    return (request.getID() > 0
            ? read(
                exchange,
                LeasesRequest.newBuilder()
                    .setLease(request.getID())
                    .setWithoutKeys(!request.getKeys()),
                request.getKeys(),
                describe)
            : exchange.data.header(false))
        .thenApply(response::setHeader);
  }

  private static CompletableFuture<LeaseLeasesResponse.Builder> list(
      Exchange exchange, LeaseLeasesRequest unused) {
    var response = LeaseLeasesResponse.newBuilder();
    return read(
            exchange,
            LeasesRequest.newBuilder(),
            false,
            lease -> response.addLeases(LeaseStatus.newBuilder().setID(lease.getId())))
        .thenApply(response::setHeader);
  }

  /** Shows the leases of all pages, and then gives a header. */
  private static CompletableFuture<ResponseHeader> read(
      Exchange exchange,
      LeasesRequest.Builder request,
      boolean withKeys,
      Consumer<LeasesResponse.Lease> taker) {
    return Loops.<Boolean>until(
            isLast -> isLast,
            false,
            isLast ->
                exchange
                    .data
                    .session
                    .call(Call.newBuilder().setLeases(request))
                    .thenApply(
                        answer -> {
                          LeasesResponse page = answer.getLeases();
                          exchange.need(page.getSerializedSize(), EtcdError.TOO_MANY_REQUESTS);
                          EtcdError.unless(!page.getRestricted(), EtcdError.DENIED);
                          page.getLeasesList().forEach(taker);
                          request.setStart(page.getNext()).setStartKey(page.getNextKey());
                          return page.getNext() == 0 && (!withKeys || page.getNextKey().isEmpty());
                        }))
        .thenCompose(done -> exchange.data.header(false));
  }
}
