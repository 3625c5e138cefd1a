package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.data.View;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes a call whose turn has come to the replica, and words the answer. */
final class Dispatcher {
  /** The reads that may be with the disk at once, by what their answers are expected to weigh. */
  private static final long MAX_FETCHING = 2 << 20;

  private static final long LEAST_GET = 4 << 10;
  private static final long LEAST_SCAN = 128 << 10;

  private final ProtocolThread thread;
  private final Replica replica;
  private final Storage storage;
  private final Metrics metrics;
  private final Forwarder forwarder;
  private final AdminCalls admin;
  private final Consumer<Request> requeue;
  private @Nullable Request starting;
  private long fetching;

  Dispatcher(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      Metrics metrics,
      Forwarder forwarder,
      AdminCalls admin,
      Consumer<Request> requeue) {
    this.thread = thread;
    this.replica = replica;
    this.storage = storage;
    this.metrics = metrics;
    this.forwarder = forwarder;
    this.admin = admin;
    this.requeue = requeue;
  }

  void start(Request request) {
    Call call = request.call();
    starting = request;
    try {
      switch (call.getRequestCase()) {
        case WRITE -> write(request);
        case GET -> read(request, Query.of(call.getGet()));
        case SCAN -> read(request, Query.of(call.getScan()));
        case STATUS -> admin.status(request);
        case FOUND -> admin.found(request);
        case RECONFIGURE -> admin.reconfigure(request);
        case STEP_DOWN -> admin.stepDown(request);
        case ROLLBACKS -> admin.rollbacks(request);
        case REQUEST_NOT_SET ->
            throw new InvalidRequest("The call has no request that this release knows.");
      }
    } catch (InvalidRequest e) {
      request.answer(Answer.newBuilder().setFailure(e.failure()));
    }
    starting = null;
  }

  /** A read that waits in the fair queue, and not in the disk's, holds nobody else back. */
  boolean mustWaitForDisk(Request read) {
    return fetching >= MAX_FETCHING && (read.call().hasGet() || read.call().hasScan());
  }

  /** Names the limit that a write is past, if it is past one. */
  static void refuseAsTooLarge(Request request) {
    try {
      if (request.call().hasWrite()) {
        WriteRequests.proposal(request.call().getWrite());
      }
      request.fail(
          Failure.Code.INVALID,
          "The request is larger than any of its kind can be. Check its fields.");
    } catch (InvalidRequest e) {
      request.answer(Answer.newBuilder().setFailure(e.failure()));
    }
  }

  private void write(Request request) throws InvalidRequest {
    Proposal proposal = WriteRequests.proposal(request.call().getWrite());
    WriteConcern concern = proposal.concern();
    int operations = proposal.command().operations().size();
    replica.write(
        proposal,
        request.deadline,
        new CallReply<>(
            request,
            forwarder,
            written -> {
              metrics.confirmed(concern, thread.now() - request.arrivedAt);
              request.answer(WriteRequests.answer(written, operations));
            }));
  }

  /**
   * The replica may release thousands of reads at once, so one that had to wait queues again before
   * it touches the data. What is committed only grows, and so a linearizable read that has been
   * confirmed stays right at any later time.
   */
  private void read(Request request, Query query) {
    Failure foreign = PositionCheck.objection(query.setId(), storage.log());
    if (foreign != null) {
      request.answer(Answer.newBuilder().setFailure(foreign));
      return;
    }
    replica.read(
        request.isConfirmed() ? ReadConcern.MAJORITY : query.concern(),
        query.after(),
        request.deadline,
        new CallReply<>(
            request,
            forwarder,
            view -> {
              if (query.concern() == ReadConcern.LINEARIZABLE) {
                request.noteConfirmed();
              }
              if (request.equals(starting)) {
                answer(request, query, view);
              } else {
                requeue.accept(request);
              }
            }));
  }

  private void answer(Request request, Query query, View view) {
    long weight =
        Math.max(request.call().hasScan() ? LEAST_SCAN : LEAST_GET, request.caller.answerWeight());
    fetching += weight;
    query
        .answer()
        .accept(
            view,
            answer -> {
              fetching -= weight;
              if (!request.answerIfRoom(answer)) {
                requeue.accept(request);
              }
            });
  }
}
