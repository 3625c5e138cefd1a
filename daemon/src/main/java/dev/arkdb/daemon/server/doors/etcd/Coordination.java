package dev.arkdb.daemon.server.doors.etcd;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.CampaignRequest;
import dev.arkdb.etcd.wire.CampaignResponse;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.ElectionGrpc;
import dev.arkdb.etcd.wire.KeyValue;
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
import java.util.concurrent.atomic.AtomicReference;

/** etcd's services Lock and Election. */
final class Coordination {
  private static final Status SESSION_EXPIRED =
      Status.UNKNOWN.withDescription("mutex: session is expired");
  private static final Status NOT_LEADER = Status.UNKNOWN.withDescription("election: not leader");
  private static final Status NO_LEADER = Status.UNKNOWN.withDescription("election: no leader");
  private static final Status NO_LEADER_KEY =
      Status.UNKNOWN.withDescription("\"leader\" field must be provided");

  private final ChangeFeed feed;
  private final LastingCalls lasting;

  Coordination(ChangeFeed feed, LastingCalls lasting) {
    this.feed = feed;
    this.lasting = lasting;
  }

  ServerServiceDefinition bindLock(Binder binder) {
    return binder
        .unary(LockGrpc.getLockMethod(), this::lock)
        .unary(LockGrpc.getUnlockMethod(), Coordination::unlock)
        .build();
  }

  ServerServiceDefinition bindElection(Binder binder) {
    return binder
        .unary(ElectionGrpc.getCampaignMethod(), this::campaign)
        .unary(ElectionGrpc.getProclaimMethod(), Coordination::proclaim)
        .unary(ElectionGrpc.getLeaderMethod(), Coordination::leader)
        .streaming(ElectionGrpc.getObserveMethod(), this::observe)
        .unary(ElectionGrpc.getResignMethod(), Coordination::resign)
        .build();
  }

  /** The request is kept for as long as the call waits. */
  private ChangeWait waitFor(Exchange exchange, MessageLite request) {
    Binder.checkSize(request);
    int size = request.getSerializedSize();
    EtcdError.unless(
        size <= KeyLimits.USUAL.key() || exchange.keeps(2L * size), EtcdError.TOO_MANY_REQUESTS);
    return new ChangeWait(exchange, feed, lasting);
  }

  private CompletableFuture<Body> lock(Exchange exchange, LockRequest request) {
    return new WaitingLine(exchange, request.getName())
        .await(request.getLease(), ByteString.EMPTY, waitFor(exchange, request), SESSION_EXPIRED)
        .thenApply(
            place ->
                Body.of(
                    LockResponse.newBuilder()
                        .setHeader(exchange.backend.header(place.revision()))
                        .setKey(place.leader().getKey())));
  }

  private static CompletableFuture<Body> unlock(Exchange exchange, UnlockRequest request) {
    var delete = DeleteRangeRequest.newBuilder().setKey(request.getKey()).build();
    RequestRules.check(delete);
    return exchange
        .calls
        .write(List.of(Translation.of(delete)))
        .thenApply(
            written ->
                Body.of(
                    UnlockResponse.newBuilder()
                        .setHeader(exchange.backend.header(written.revision()))));
  }

  private CompletableFuture<Body> campaign(Exchange exchange, CampaignRequest request) {
    return new WaitingLine(exchange, request.getName())
        .await(request.getLease(), request.getValue(), waitFor(exchange, request), NOT_LEADER)
        .thenApply(
            place ->
                Body.of(
                    CampaignResponse.newBuilder()
                        .setHeader(exchange.backend.header(place.revision()))
                        .setLeader(place.leader())));
  }

  private static CompletableFuture<Body> proclaim(Exchange exchange, ProclaimRequest request) {
    EtcdError.unless(request.hasLeader(), NO_LEADER_KEY);
    Binder.checkSize(request);
    LeaderKey leader = request.getLeader();
    return WaitingLine.whileThere(
            exchange.calls, leader, WaitingLine.put(leader, request.getValue()))
        .thenApply(
            written -> {
              EtcdError.unless(written.changed(), NOT_LEADER);
              return Body.of(
                  ProclaimResponse.newBuilder()
                      .setHeader(exchange.backend.header(written.revision())));
            });
  }

  private static CompletableFuture<Body> resign(Exchange exchange, ResignRequest request) {
    EtcdError.unless(request.hasLeader(), NO_LEADER_KEY);
    return WaitingLine.resign(exchange.calls, request.getLeader())
        .thenApply(
            written ->
                Body.of(
                    ResignResponse.newBuilder()
                        .setHeader(exchange.backend.header(written.revision()))));
  }

  private static CompletableFuture<Body> leader(Exchange exchange, LeaderRequest request) {
    var now = new Vantage(exchange.calls, 0, false);
    return new WaitingLine(exchange, request.getName())
        .first(now)
        .thenApply(
            first -> shown(exchange, first.orElseThrow(() -> new EtcdError(NO_LEADER)), now));
  }

  private static Body shown(Exchange exchange, KeyValue leader, Vantage vantage) {
    return Body.of(
        LeaderResponse.newBuilder()
            .setHeader(exchange.backend.header(vantage.revision()))
            .setKv(leader));
  }

  /** It looks at every revision that changes the leader's key, so it misses no proclamation. */
  private CompletableFuture<Void> observe(Exchange exchange, LeaderRequest request) {
    var line = new WaitingLine(exchange, request.getName());
    ChangeWait wait = waitFor(exchange, request);
    var at = new AtomicReference<>(new Vantage(exchange.calls, 0, false));
    var lastShown = new AtomicLong();
    return Loops.repeat(
        () -> {
          Vantage vantage = requireNonNull(at.get());
          return line.first(vantage)
              .thenCompose(
                  first -> {
                    if (first.isEmpty()) {
                      return wait.after(vantage.revision(), line.keys());
                    }
                    KeyValue leader = first.get();
                    Span key = Span.of(EtcdKeys.stored(leader.getKey()));
                    boolean news =
                        lastShown.getAndSet(leader.getModRevision()) != leader.getModRevision();
                    return (news
                            ? exchange.sendSlowly(shown(exchange, leader, vantage))
                            : Loops.DONE)
                        .thenCompose(sent -> wait.after(vantage.revision(), key));
                  })
              .thenApply(
                  revision -> {
                    at.set(Vantage.known(exchange.calls, revision));
                    return true;
                  });
        });
  }
}
