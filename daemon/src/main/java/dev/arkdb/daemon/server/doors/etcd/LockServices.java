package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.CampaignRequest;
import dev.arkdb.etcd.wire.CampaignResponse;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.ElectionGrpc;
import dev.arkdb.etcd.wire.LeaderKey;
import dev.arkdb.etcd.wire.LeaderRequest;
import dev.arkdb.etcd.wire.LeaderResponse;
import dev.arkdb.etcd.wire.LockGrpc;
import dev.arkdb.etcd.wire.LockRequest;
import dev.arkdb.etcd.wire.LockResponse;
import dev.arkdb.etcd.wire.ProclaimRequest;
import dev.arkdb.etcd.wire.ProclaimResponse;
import dev.arkdb.etcd.wire.ResignRequest;
import dev.arkdb.etcd.wire.ResignResponse;
import dev.arkdb.etcd.wire.UnlockRequest;
import dev.arkdb.etcd.wire.UnlockResponse;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** etcd's services Lock and Election. */
final class LockServices {
  private static final Status SESSION_EXPIRED =
      Status.UNKNOWN.withDescription("mutex: session is expired");
  private static final Status NOT_LEADER = Status.UNKNOWN.withDescription("election: not leader");
  private static final Status NO_LEADER = Status.UNKNOWN.withDescription("election: no leader");
  private static final Status NO_LEADER_KEY =
      Status.UNKNOWN.withDescription("\"leader\" field must be provided");

  private LockServices() {}

  static ServerServiceDefinition bindLock(Binder binder) {
    return binder
        .unary(LockGrpc.getLockMethod(), LockServices::lock)
        .unary(LockGrpc.getUnlockMethod(), LockServices::unlock)
        .build();
  }

  static ServerServiceDefinition bindElection(Binder binder) {
    return binder
        .unary(ElectionGrpc.getCampaignMethod(), LockServices::campaign)
        .unary(ElectionGrpc.getProclaimMethod(), LockServices::proclaim)
        .unary(ElectionGrpc.getLeaderMethod(), LockServices::leader)
        .streaming(ElectionGrpc.getObserveMethod(), LockServices::observe)
        .unary(ElectionGrpc.getResignMethod(), LockServices::resign)
        .build();
  }

  private static CompletableFuture<LockResponse.Builder> lock(
      Exchange exchange, LockRequest request) {
    return new WaitingLine(exchange, request.getName())
        .keptOpenFor(request)
        .await(request.getLease(), ByteString.EMPTY, SESSION_EXPIRED)
        .thenApply(
            won ->
                LockResponse.newBuilder()
                    .setHeader(won.getHeader())
                    .setKey(won.getLeader().getKey()));
  }

  private static CompletableFuture<UnlockResponse.Builder> unlock(
      Exchange exchange, UnlockRequest request) {
    var delete = DeleteRangeRequest.newBuilder().setKey(request.getKey()).build();
    RequestRules.check(delete);
    return exchange
        .data
        .write(Translation.of(delete))
        .thenApply(UnlockResponse.newBuilder()::setHeader);
  }

  private static CompletableFuture<CampaignResponse.Builder> campaign(
      Exchange exchange, CampaignRequest request) {
    return new WaitingLine(exchange, request.getName())
        .keptOpenFor(request)
        .await(request.getLease(), request.getValue(), NOT_LEADER);
  }

  private static CompletableFuture<ProclaimResponse.Builder> proclaim(
      Exchange exchange, ProclaimRequest request) {
    EtcdError.unless(request.hasLeader(), NO_LEADER_KEY);
    RequestRules.checkSize(request);
    LeaderKey leader = request.getLeader();
    return exchange
        .data
        .write(List.of(WaitingLine.whileThere(leader, WaitingLine.put(leader, request.getValue()))))
        .thenApply(
            written -> {
              EtcdError.unless(written.changed(), NOT_LEADER);
              return ProclaimResponse.newBuilder().setHeader(exchange.header(written.revision()));
            });
  }

  private static CompletableFuture<ResignResponse.Builder> resign(
      Exchange exchange, ResignRequest request) {
    EtcdError.unless(request.hasLeader(), NO_LEADER_KEY);
    return exchange
        .data
        .write(WaitingLine.leave(request.getLeader()))
        .thenApply(ResignResponse.newBuilder()::setHeader);
  }

  private static CompletableFuture<LeaderResponse.Builder> leader(
      Exchange exchange, LeaderRequest request) {
    return new WaitingLine(exchange, request.getName())
        .first(Moment.LATEST)
        .thenApply(first -> shown(exchange, first));
  }

  private static LeaderResponse.Builder shown(Exchange exchange, RangeReader first) {
    EtcdError.unless(!first.found().isEmpty(), NO_LEADER);
    return LeaderResponse.newBuilder()
        .setHeader(exchange.header(first.moment().revision()))
        .setKv(EtcdKeys.keyValue(first.found().get(0)));
  }

  /** It looks at every revision that changes the leader's key, so it misses no proclamation. */
  private static CompletableFuture<?> observe(Exchange exchange, LeaderRequest request) {
    var line = new WaitingLine(exchange, request.getName()).keptOpenFor(request);
    var lastShown = new AtomicLong();
    Function<RangeReader, CompletableFuture<Long>> showAndWait =
        first -> {
          long revision = first.moment().revision();
          if (first.found().isEmpty()) {
            return line.nextChange(line.keys, revision);
          }
          Row leader = first.found().get(0);
          boolean news =
              lastShown.getAndSet(leader.stamp().revision()) != leader.stamp().revision();
          return (news ? exchange.sendSlowly(Body.of(shown(exchange, first))) : Loops.DONE)
              .thenCompose(sent -> line.nextChange(Span.of(leader.key()), revision));
        };
    return Loops.until(
        never -> false,
        Moment.LATEST,
        moment -> line.first(moment).thenCompose(showAndWait).thenApply(Moment::seen));
  }
}
