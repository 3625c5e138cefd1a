package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.MessageLite;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.etcd.wire.AlarmRequest;
import dev.arkdb.etcd.wire.AlarmResponse;
import dev.arkdb.etcd.wire.AlarmType;
import dev.arkdb.etcd.wire.ClusterGrpc;
import dev.arkdb.etcd.wire.DefragmentResponse;
import dev.arkdb.etcd.wire.DowngradeInfo;
import dev.arkdb.etcd.wire.MaintenanceGrpc;
import dev.arkdb.etcd.wire.MemberListRequest;
import dev.arkdb.etcd.wire.MemberListResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.StatusResponse;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** What etcd's tools ask about the set: the services Cluster and Maintenance. */
final class ToolServices {
  /** The etcd whose answers Ark's are tested against. Kubernetes chooses features by it. */
  private static final String VERSION = "3.7.4";

  private final Backend backend;
  private final String scheme;

  ToolServices(Backend backend, boolean secure) {
    this.backend = backend;
    scheme = secure ? "https://" : "http://";
  }

  ServerServiceDefinition bindCluster(Binder binder) {
    return binder.unary(ClusterGrpc.getMemberListMethod(), this::members).build();
  }

  ServerServiceDefinition bindMaintenance(Binder binder) {
    return binder
        .unary(MaintenanceGrpc.getAlarmMethod(), this::alarms)
        .unary(MaintenanceGrpc.getStatusMethod(), (exchange, request) -> status(exchange))
        .unary(
            MaintenanceGrpc.getDefragmentMethod(),
            (exchange, request) ->
                withHeader(exchange, true, DefragmentResponse.newBuilder()::setHeader))
        .build();
  }

  private CompletableFuture<Body> members(Exchange exchange, MemberListRequest request) {
    return withHeader(
        exchange,
        !request.getLinearizable(),
        header -> {
          var response =
              MemberListResponse.newBuilder().setHeader(header.toBuilder().clearRevision());
          for (var member : backend.store.log().configuration().members()) {
            String url = scheme + member.address();
            response
                .addMembersBuilder()
                .setID(member.id())
                .setName(member.name())
                .addPeerURLs(url)
                .addClientURLs(url)
                .setIsLearner(!member.voting());
          }
          return response;
        });
  }

  /** An alarm is a fact about this member's disk, so there is none to raise or to clear. */
  private CompletableFuture<Body> alarms(Exchange exchange, AlarmRequest request) {
    EtcdError.unless(
        request.getAction() == AlarmRequest.AlarmAction.GET,
        Status.UNIMPLEMENTED.withDescription(
            "Ark has no alarms to set or clear. A full disk takes writes again once it has room."));
    return withHeader(
        exchange,
        true,
        header -> {
          var response = AlarmResponse.newBuilder().setHeader(header);
          if (backend.store.isNearlyFull() && request.getAlarm() != AlarmType.CORRUPT) {
            response
                .addAlarmsBuilder()
                .setMemberID(header.getMemberId())
                .setAlarm(AlarmType.NOSPACE);
          }
          return response;
        });
  }

  private CompletableFuture<Body> status(Exchange exchange) {
    return withHeader(
        exchange,
        true,
        header -> {
          ReplicaStatus status = backend.replica.status();
          var response =
              StatusResponse.newBuilder()
                  .setHeader(header)
                  .setVersion(VERSION)
                  .setDbSize(backend.store.rowBytes())
                  .setDbSizeInUse(backend.store.rowBytes())
                  .setLeader(status.primary())
                  .setRaftTerm(status.term())
                  .setRaftIndex(index(status.self().commit()))
                  .setRaftAppliedIndex(index(status.self().commit()))
                  .setIsLearner(!status.self().member().voting())
                  .setDowngradeInfo(DowngradeInfo.getDefaultInstance());
          return status.primary() == 0
              ? response.addErrors(EtcdError.NO_LEADER.getDescription())
              : response;
        });
  }

  /** How many entries the log has had, up to the commit point. */
  private long index(Gtid commit) {
    return backend.store.log().history().termEnds().stream()
        .filter(end -> !end.isAfter(commit))
        .mapToLong(end -> end.opid() + 1)
        .sum();
  }

  private CompletableFuture<Body> withHeader(
      Exchange exchange, boolean local, Function<ResponseHeader, MessageLite.Builder> response) {
    // It is a later event, because the response may ask the replica.
    return Vantage.now(exchange.calls, local)
        .thenApplyAsync(
            now -> Body.of(response.apply(backend.header(now.latest()))), backend.thread);
  }
}
