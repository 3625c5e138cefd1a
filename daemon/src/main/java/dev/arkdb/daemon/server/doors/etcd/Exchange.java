package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.PieceWriter;
import dev.arkdb.daemon.server.connections.RawStream;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.etcd.wire.ResponseHeader;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One gRPC call of etcd's protocol: who makes it, the memory that it holds, and its responses. */
final class Exchange {
  /** etcd has no such limit. The member's budget bounds what these calls hold. */
  private static final int CALLS_AT_ONCE = 1_000;

  private static final int MODEST = 64 << 10;

  private static final Status OVER_TWO_GIB =
      Status.RESOURCE_EXHAUSTED.withDescription(
          "The response would have over 2 GiB, which no gRPC message holds. Read with a limit, or"
              + " with RangeStream.");

  /** What can be had of a call only while its headers are being read. */
  record Start(ServerCall<?, ByteString> call, Metadata headers, PieceWriter raw) {}

  final EtcdDoor door;
  final InboundConnection connection = IncomingCall.current().connection();
  final Caller caller = CallerInterceptor.caller();
  final Principal principal = CallerInterceptor.principal();
  final boolean wantsLeader;
  final ResponseStream<ByteString> responses;
  final EtcdData data;

  /** Of a call that stays open. */
  Runnable onChangeOfRights = () -> {};

  private final Start start;
  private final boolean isDialogue;
  private final UnsentBytes.Account unsent;
  private @Nullable Request memory;
  private boolean headersSent;

  Exchange(EtcdDoor door, Start start, StreamObserver<ByteString> stream, boolean isDialogue) {
    this.door = door;
    this.start = start;
    this.isDialogue = isDialogue;
    wantsLeader = "true".equals(start.headers().get(IncomingCall.HAS_LEADER));
    unsent = isDialogue ? connection.changes : caller.answers;
    responses = new ResponseStream<>(stream, door.thread, unsent, ByteString::size);
    data = new EtcdData(this, responses::isClosed);
    connection.allowCalls(CALLS_AT_ONCE);
  }

  boolean isOver() {
    return responses.isClosed();
  }

  ResponseHeader header(long revision) {
    return ResponseHeader.newBuilder()
        .setClusterId(door.store.log().configuration().setId())
        .setMemberId(door.store.storageId())
        .setRevision(revision)
        .setRaftTerm(door.data.term())
        .build();
  }

  /** What the caller is charged for. */
  long held() {
    return memory == null ? 0 : memory.weight();
  }

  /** Charges the caller for memory if there is ample room, since its next step needs some too. */
  boolean holds(long bytes) {
    boolean room = bytes <= 0 || door.budget.fits(caller, 2 * bytes);
    if (room) {
      charge(bytes);
    }
    return room;
  }

  /** The same for what the call cannot do without. A burst must not fail those that need little. */
  void need(long bytes, Status otherwise) {
    if (held() + bytes <= MODEST && door.budget.canBear(bytes)) {
      charge(bytes);
    } else {
      EtcdError.unless(holds(bytes), otherwise);
    }
  }

  void charge(long bytes) {
    memory = memory == null ? data.session.account() : memory;
    memory.hold(memory.weight() + bytes);
  }

  /** What the client has dialled, as it says. */
  @Nullable String authority() {
    return start.call().getAuthority();
  }

  void letGoOfAll() {
    if (memory != null) {
      memory.hold(0);
    }
  }

  /** Sends a response at once. A stream whose first response leaves otherwise cannot. */
  void send(ByteString response) {
    headersSent = true;
    responses.send(response);
  }

  /** Completes when the socket has taken the response. Nothing else may be sent meanwhile. */
  CompletableFuture<Void> sendSlowly(Body response) {
    EtcdError.unless(!isOver(), Status.CANCELLED);
    EtcdError.unless(response.size() <= Integer.MAX_VALUE, OVER_TWO_GIB);
    if (!headersSent) {
      headersSent = true;
      start.call().sendHeaders(new Metadata());
    }
    Body framed = Body.of(RawStream.prefix((int) response.size())).plus(response);
    return Loops.each(
        framed.parts(), part -> part.writeTo(bytes -> start.raw().write(bytes, unsent)));
  }

  /** Sends the one response of the call. */
  CompletableFuture<Void> reply(Body response) {
    ByteString whole = response.held();
    if (whole == null) {
      return sendSlowly(response);
    }
    responses.completeWith(whole);
    return Loops.DONE;
  }

  /** Ends the call, with the outcome of a future. */
  void finish(@Nullable Object unused, @Nullable Throwable error) {
    letGoOfAll();
    if (error == null) {
      responses.complete();
    } else {
      fail(EtcdError.statusOf(error));
    }
  }

  /** etcd's clients open a stream again after UNAVAILABLE, and give up for good at other codes. */
  void fail(Status status) {
    boolean passing = isDialogue && status.getCode() == Status.Code.RESOURCE_EXHAUSTED;
    responses.fail(
        (passing ? Status.UNAVAILABLE.withDescription(status.getDescription()) : status)
            .asRuntimeException());
  }

  boolean wasCancelled() {
    return start.call().isCancelled();
  }
}
