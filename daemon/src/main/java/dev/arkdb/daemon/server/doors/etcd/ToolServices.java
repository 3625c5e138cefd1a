package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.MessageLite;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.etcd.wire.AlarmRequest;
import dev.arkdb.etcd.wire.AlarmResponse;
import dev.arkdb.etcd.wire.AlarmType;
import dev.arkdb.etcd.wire.ClusterGrpc;
import dev.arkdb.etcd.wire.DefragmentResponse;
import dev.arkdb.etcd.wire.DowngradeInfo;
import dev.arkdb.etcd.wire.MaintenanceGrpc;
import dev.arkdb.etcd.wire.MemberListResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.StatusResponse;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.concurrent.CompletableFuture;

/** What etcd's tools ask about the set: the services Cluster and Maintenance. */
final class ToolServices {
  /** The etcd whose answers Ark's are tested against. Kubernetes chooses features by it. */
  private static final String VERSION = "3.7.4";

  /** These calls change nothing in Ark, so every certificate's role may make them. */
  private static final Need UPKEEP = Need.of(Right.READ, StoredKeys.USERS);

  private ToolServices() {}

  private static CompletableFuture<ResponseHeader> header(Exchange call, Need need) {
    return call.data.session.require(need).thenCompose(allowed -> call.data.header(false));
  }

  static ServerServiceDefinition bindCluster(Binder binder) {
    return binder
        .unary(
            ClusterGrpc.getMemberListMethod(),
            (call, request) ->
                call.data
                    .header(request.getLinearizable())
                    .thenApply(header -> members(call.door, header)))
        .build();
  }

  static ServerServiceDefinition bindMaintenance(Binder binder) {
    return binder
        .unary(
            MaintenanceGrpc.getAlarmMethod(),
            (call, request) ->
                header(
                        call,
                        request.getAction() == AlarmRequest.AlarmAction.GET ? Need.KNOWN : UPKEEP)
                    .thenApply(header -> alarms(call.door, request, header)))
        .unary(
            MaintenanceGrpc.getStatusMethod(),
            (call, request) ->
                call.data.header(false).thenApply(header -> status(call.door, header)))
        .unary(
            MaintenanceGrpc.getDefragmentMethod(),
            (call, request) ->
                header(call, UPKEEP).thenApply(DefragmentResponse.newBuilder()::setHeader))
        .build();
  }

  private static MessageLite.Builder members(EtcdDoor door, ResponseHeader header) {
    var response = MemberListResponse.newBuilder().setHeader(header.toBuilder().clearRevision());
    for (var member : door.store.log().configuration().members()) {
      String url = (door.secure ? "https://" : "http://") + member.address();
      response
          .addMembersBuilder()
          .setID(member.id())
          .setName(member.name())
          .addPeerURLs(url)
          .addClientURLs(url)
          .setIsLearner(!member.voting());
    }
    return response;
  }

  /** An alarm is a fact about this member's disk, so there is none to raise or to clear. */
  private static MessageLite.Builder alarms(
      EtcdDoor door, AlarmRequest request, ResponseHeader header) {
    EtcdError.unless(
        request.getAction() == AlarmRequest.AlarmAction.GET,
        Status.UNIMPLEMENTED.withDescription(
            "Ark has no alarms to set or clear. A full disk takes writes again once it has room."));
    var response = AlarmResponse.newBuilder().setHeader(header);
    if (door.store.isNearlyFull() && request.getAlarm() != AlarmType.CORRUPT) {
      response.addAlarmsBuilder().setMemberID(header.getMemberId()).setAlarm(AlarmType.NOSPACE);
    }
    return response;
  }

  private static MessageLite.Builder status(EtcdDoor door, ResponseHeader header) {
    ReplicaStatus status = door.replica.status();
    // etcd's index is how many entries the log has had, up to the commit point.
    long index =
        door.store.log().history().termEnds().stream().mapToLong(end -> end.opid() + 1).sum();
    var response =
        StatusResponse.newBuilder()
            .setHeader(header)
            .setVersion(VERSION)
            .setDbSize(door.store.rowBytes())
            .setDbSizeInUse(door.store.rowBytes())
            .setLeader(status.primary())
            .setRaftTerm(status.term())
            .setRaftIndex(index)
            .setRaftAppliedIndex(index)
            .setIsLearner(!status.self().member().voting())
            .setDowngradeInfo(DowngradeInfo.getDefaultInstance());
    return status.primary() == 0
        ? response.addErrors(EtcdError.NO_LEADER.getDescription())
        : response;
  }
}
