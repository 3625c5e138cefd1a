package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.MessageLite;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.StepDownRequest;
import dev.arkdb.client.transport.Address;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.AlarmRequest;
import dev.arkdb.etcd.wire.AlarmResponse;
import dev.arkdb.etcd.wire.AlarmType;
import dev.arkdb.etcd.wire.ClusterGrpc;
import dev.arkdb.etcd.wire.DefragmentResponse;
import dev.arkdb.etcd.wire.DowngradeInfo;
import dev.arkdb.etcd.wire.HashKVResponse;
import dev.arkdb.etcd.wire.HashResponse;
import dev.arkdb.etcd.wire.MaintenanceGrpc;
import dev.arkdb.etcd.wire.MemberListResponse;
import dev.arkdb.etcd.wire.MoveLeaderRequest;
import dev.arkdb.etcd.wire.MoveLeaderResponse;
import dev.arkdb.etcd.wire.ResponseHeader;
import dev.arkdb.etcd.wire.StatusResponse;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.zip.CRC32C;

/** What etcd's tools ask about the set: the services Cluster and Maintenance. */
final class ToolServices {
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
                    .thenCompose(header -> members(call, header)))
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
                    .thenCompose(header -> alarms(call, request, header)))
        .unary(
            MaintenanceGrpc.getStatusMethod(),
            (call, request) ->
                call.data.header(false).thenApply(header -> status(call.door, header)))
        .unary(
            MaintenanceGrpc.getDefragmentMethod(),
            (call, request) ->
                header(call, UPKEEP).thenApply(DefragmentResponse.newBuilder()::setHeader))
        .unary(
            MaintenanceGrpc.getHashKVMethod(), (call, request) -> hash(call, request.getRevision()))
        .unary(
            MaintenanceGrpc.getHashMethod(),
            (call, request) ->
                hash(call, 0)
                    .thenApply(
                        all ->
                            HashResponse.newBuilder()
                                .setHeader(all.getHeader())
                                .setHash(all.getHash())))
        .unary(MaintenanceGrpc.getMoveLeaderMethod(), ToolServices::moveLeader)
        .streaming(MaintenanceGrpc.getSnapshotMethod(), SnapshotStream::send)
        .build();
  }

  private static CompletableFuture<MessageLite.Builder> members(
      Exchange call, ResponseHeader header) {
    EtcdDoor door = call.door;
    List<Member> members = door.store.log().configuration().members();
    Member own = door.store.log().configuration().member(header.getMemberId());
    return door.urls
        .choose(
            members.stream().map(member -> Address.parse(member.address())).toList(),
            own == null ? null : Address.parse(own.address()),
            call.authority())
        .thenApplyAsync(
            addresses -> {
              var response =
                  MemberListResponse.newBuilder().setHeader(header.toBuilder().clearRevision());
              for (int i = 0; i < members.size(); i++) {
                response
                    .addMembersBuilder()
                    .setID(members.get(i).id())
                    .setName(members.get(i).name())
                    .addPeerURLs(door.urls.url(members.get(i).address()))
                    .addClientURLs(door.urls.url(addresses.get(i)))
                    .setIsLearner(!members.get(i).voting());
              }
              return response;
            },
            door.thread);
  }

  /**
   * An alarm is a fact about this member's disk or the primary's, so there is none to raise. To
   * clear one does nothing: it ends when there is room.
   */
  private static CompletableFuture<MessageLite.Builder> alarms(
      Exchange call, AlarmRequest request, ResponseHeader header) {
    EtcdError.unless(
        request.getAction() != AlarmRequest.AlarmAction.ACTIVATE,
        Status.UNIMPLEMENTED.withDescription("Ark raises its alarms by itself."));
    var response = AlarmResponse.newBuilder().setHeader(header);
    if (request.getAction() != AlarmRequest.AlarmAction.GET
        || request.getAlarm() == AlarmType.CORRUPT) {
      return completedFuture(response);
    }
    return call.data
        .session
        .call(Call.newBuilder().setStatus(dev.arkdb.api.v1.StatusRequest.getDefaultInstance()))
        .thenApply(
            answer -> {
              MemberStatus primary = answer.getStatus().getSelf();
              var full = new TreeSet<Long>();
              if (primary.getNote().startsWith(ReplicaStatus.FULL_DISK)) {
                full.add(ConfigurationCodec.parseId(primary.getMember().getStorageId()));
              }
              if (call.door.lacksSpace()) {
                full.add(header.getMemberId());
              }
              full.forEach(
                  id -> response.addAlarmsBuilder().setMemberID(id).setAlarm(AlarmType.NOSPACE));
              return response;
            });
  }

  /** Of this member's own keys as of the revision, so that it does not depend on compactions. */
  private static CompletableFuture<HashKVResponse.Builder> hash(Exchange call, long revision) {
    var sum = new CRC32C();
    return call.data
        .read(
            EtcdData.reader(
                RangeQuery.of(EtcdKeys.ALL, RangeQuery.ALL, false), Moment.asked(revision)),
            Need.ADMINISTRATOR,
            false,
            step -> {
              step.found().forEach(row -> sum.update(EtcdKeys.keyValue(row).build().toByteArray()));
              return Loops.DONE;
            })
        .thenApply(
            done ->
                HashKVResponse.newBuilder()
                    .setHeader(call.header(done.revisions().latest()))
                    .setHash((int) sum.getValue())
                    .setHashRevision(done.moment().revision())
                    .setCompactRevision(
                        done.revisions().oldest() > 1 ? done.revisions().oldest() : -1));
  }

  private static CompletableFuture<MoveLeaderResponse.Builder> moveLeader(
      Exchange call, MoveLeaderRequest request) {
    return header(call, Need.ADMINISTRATOR)
        .thenCompose(
            header -> {
              Member target = call.door.store.log().configuration().member(request.getTargetID());
              if (target == null || !target.voting()) {
                throw new EtcdError(EtcdError.BAD_TRANSFEREE);
              }
              var to = StepDownRequest.newBuilder().setTo(target.name());
              return call.data
                  .session
                  .call(Call.newBuilder().setStepDown(to))
                  .thenApply(done -> MoveLeaderResponse.newBuilder().setHeader(header));
            });
  }

  private static MessageLite.Builder status(EtcdDoor door, ResponseHeader header) {
    ReplicaStatus status = door.replica.status();
    // etcd's index is how many entries the log has had, up to the commit point.
    long index =
        door.store.log().history().termEnds().stream().mapToLong(end -> end.opid() + 1).sum();
    var response =
        StatusResponse.newBuilder()
            .setHeader(header)
            .setVersion(EtcdDoor.VERSION)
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
