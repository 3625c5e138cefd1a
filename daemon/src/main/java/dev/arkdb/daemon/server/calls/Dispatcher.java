package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Storage;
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

  /** What the gets and scans in writes have found, while those wait for their concerns. */
  private static final long MAX_RESULTS = 16 << 20;

  private final ProtocolThread thread;
  private final Replica replica;
  private final Storage storage;
  private final Metrics metrics;
  private final Forwarder forwarder;
  private final AdminCalls admin;
  private final HeldScans snapshots;
  private final Consumer<Request> requeue;
  private @Nullable Request starting;
  private long fetching;
  private long results;

  Dispatcher(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      Metrics metrics,
      Forwarder forwarder,
      AdminCalls admin,
      HeldScans snapshots,
      Consumer<Request> requeue) {
    this.thread = thread;
    this.replica = replica;
    this.storage = storage;
    this.metrics = metrics;
    this.forwarder = forwarder;
    this.admin = admin;
    this.snapshots = snapshots;
    this.requeue = requeue;
  }

  void start(Request request) {
    Call call = request.call();
    starting = request;
    try {
      switch (call.getRequestCase()) {
        case WRITE -> write(request);
        case GET ->
            read(
                request,
                request.recipient instanceof Query.Local own
                    ? own.query()
                    : Query.of(call.getGet()));
        case SCAN -> scan(request);
        case CHANGES -> read(request, PastReads.of(call.getChanges()));
        case COLLECTIONS -> read(request, Listings.of(call.getCollections(), snapshots));
        case LEASES -> read(request, Listings.of(call.getLeases(), snapshots, replica::leaseTime));
        case STATUS -> admin.status(request);
        case FOUND -> admin.found(request);
        case RECONFIGURE -> admin.reconfigure(request);
        case COMPARE -> admin.compare(request);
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
    return fetching >= MAX_FETCHING && Weights.isRead(read.call());
  }

  /** A write cannot be made again if its answer finds no room, so it waits beforehand. */
  boolean mustWaitForRoom(Request write) {
    return WriteRequests.returnsItems(write.call().getWrite())
        && (results >= MAX_RESULTS || !write.caller.answers.hasRoomFor(0));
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
    var reply = new WriteReply(request, proposal.concern(), WriteAnswers.to(proposal.command()));
    replica.write(proposal, request.deadline, reply);
  }

  private final class WriteReply implements Reply<WriteOutcome> {
    private final Request request;
    private final WriteConcern concern;
    private final WriteAnswers answers;
    private long held;

    WriteReply(Request request, WriteConcern concern, WriteAnswers answers) {
      this.request = request;
      this.concern = concern;
      this.answers = answers;
    }

    @Override
    public void logged(WriteOutcome written) {
      request.forgetCall();
      for (Write.Result result : written.results()) {
        held += result.rows().isEmpty() ? 0 : result.weight();
      }
      results += held;
    }

    @Override
    public void done(WriteOutcome written) {
      results -= held;
      metrics.confirmed(concern, thread.now() - request.arrivedAt);
      request.answer(answers.answer(written));
    }

    @Override
    public void failed(Reply.Problem problem, String message) {
      results -= held;
      CallReply.fail(request, forwarder, problem, message);
    }

    @Override
    public boolean isAbandoned() {
      return request.isAbandoned();
    }
  }

  private void scan(Request request) throws InvalidRequest {
    long setId = storage.log().configuration().setId();
    var scan = new ScanQuery(request.call().getScan(), snapshots, setId);
    if (scan.isHeldHere()) {
      answer(request, scan::goOn);
    } else {
      read(request, scan.query());
    }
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
    request.noteMayStay(
        query.concern() == ReadConcern.LINEARIZABLE
            && !request.isConfirmed()
            && isNotTiedToPrimary(request.call()));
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
                answer(request, then -> query.answering().answer(view, then));
              } else {
                requeue.accept(request);
              }
            }));
  }

  /**
   * Only the primary knows the time of leases, and a snapshot that is not here may be there. A call
   * that another member has passed on has been judged by that one.
   */
  private boolean isNotTiedToPrimary(Call call) {
    long snapshot = call.getScan().getSnapshot() | call.getCollections().getSnapshot();
    return !call.hasLeases() && call.getHops() == 0 && (snapshot == 0 || snapshots.has(snapshot));
  }

  private void answer(Request request, Consumer<Consumer<Answer.Builder>> reading) {
    boolean page =
        request.recipient instanceof Query.Local own ? own.isPage() : !request.call().hasGet();
    long weight = Math.max(page ? LEAST_SCAN : LEAST_GET, request.caller.answerWeight());
    fetching += weight;
    reading.accept(
        answer -> {
          fetching -= weight;
          boolean answered = request.answerIfRoom(answer);
          if ((!answered || request.isAbandoned()) && request.call().getScan().getSnapshot() == 0) {
            snapshots.release(answer.getScan().getSnapshot());
          }
          if (!answered) {
            if (request.recipient instanceof Query.Local own) {
              own.discard();
            }
            requeue.accept(request);
          }
        });
  }
}
