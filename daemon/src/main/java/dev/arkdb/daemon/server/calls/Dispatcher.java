package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.CommandNeed;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.queries.HeldScans;
import dev.arkdb.daemon.server.queries.Listings;
import dev.arkdb.daemon.server.queries.LogQuery;
import dev.arkdb.daemon.server.queries.PastReads;
import dev.arkdb.daemon.server.queries.PositionCheck;
import dev.arkdb.daemon.server.queries.Query;
import dev.arkdb.daemon.server.queries.RightsQuery;
import dev.arkdb.daemon.server.queries.ScanQuery;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.RightsRequests;
import dev.arkdb.daemon.server.requests.WriteAnswers;
import dev.arkdb.daemon.server.requests.WriteRequests;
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
  private final RightsCheck check;
  private final Logins logins;
  private final Consumer<Request> requeue;
  private @Nullable Request starting;
  private long fetching;
  private long results;

  Dispatcher(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      Metrics metrics,
      RightsCheck check,
      Logins logins,
      AdminCalls admin,
      HeldScans snapshots,
      Consumer<Request> requeue) {
    this.thread = thread;
    this.replica = replica;
    this.storage = storage;
    this.metrics = metrics;
    this.check = check;
    this.logins = logins;
    forwarder = check.forwarder();
    this.admin = admin;
    this.snapshots = snapshots;
    this.requeue = requeue;
  }

  /**
   * What to do about a call, and what its caller needs for that. No call starts without one.
   *
   * @param servedHere as for {@link RightsCheck#admits}
   */
  private record Task(Need need, boolean servedHere, Work work) {}

  private interface Work {
    void run(Request request) throws InvalidRequest;
  }

  void start(Request request) {
    starting = request;
    try {
      Task task = taskOf(request, check.gate().accessOf(request.principal));
      if (check.admits(request, task.need(), task.servedHere())) {
        task.work().run(request);
      }
    } catch (InvalidRequest e) {
      request.fail(e.failure());
    }
    starting = null;
  }

  private Task taskOf(Request request, Access caller) throws InvalidRequest {
    Call call = request.call();
    return switch (call.getRequestCase()) {
      case WRITE -> write(call.getWrite(), caller, request.principal.certificate != null);
      case GET ->
          read(
              request.recipient instanceof Query.Local own ? own.query() : Query.of(call.getGet()));
      case SCAN -> scan(call.getScan());
      case CHANGES -> read(PastReads.of(call.getChanges()));
      case COLLECTIONS -> read(Listings.of(call.getCollections(), snapshots, caller));
      case LEASES -> read(Listings.of(call.getLeases(), snapshots, replica::leaseTime, caller));
      case LOG -> read(LogQuery.of(call.getLog(), storage, caller));
      case RIGHTS ->
          read(RightsQuery.of(call.getRights(), caller, !request.principal.token.isEmpty()));
      case LOGIN -> new Task(Need.NOTHING, true, logins::login);
      case STATUS ->
          new Task(unlessUnfounded(request, Need.KNOWN), true, each -> admin.status(each, caller));
      case FOUND ->
          new Task(
              unlessUnfounded(request, Need.ADMINISTRATOR),
              false,
              each -> admin.found(each, caller));
      case RECONFIGURE ->
          new Task(Need.ADMINISTRATOR, false, each -> admin.reconfigure(each, caller));
      case COMPARE -> new Task(Need.ADMINISTRATOR, false, admin::compare);
      case STEP_DOWN -> new Task(Need.ADMINISTRATOR, false, admin::stepDown);
      case ROLLBACKS -> new Task(Need.ADMINISTRATOR, true, admin::rollbacks);
      case REQUEST_NOT_SET ->
          throw new InvalidRequest("The call has no request that this release knows.");
    };
  }

  /** Restored data may have auth on, but nobody can log in before a set is founded on it. */
  private Need unlessUnfounded(Request request, Need need) {
    return request.principal.certificate == null && storage.log().configuration().setId() == 0
        ? Need.NOTHING
        : need;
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
        WriteRequests.proposal(request.call().getWrite(), Access.NONE, false);
      }
      request.fail(
          Failure.Code.INVALID,
          "The request is larger than any of its kind can be. Check its fields.");
    } catch (InvalidRequest e) {
      request.fail(e.failure());
    }
  }

  private Task write(WriteRequest write, Access caller, boolean certificates)
      throws InvalidRequest {
    Proposal proposal = WriteRequests.proposal(write, caller, certificates);
    if (!certificates
        && check.gate().needsTls
        && proposal.command().changeOfRights() != null
        && write.getOperations(0).getChangeRights().getAuth()) {
      throw new InvalidRequest(
          "On Kubernetes auth needs TLS, or it would shut the operator out. Nothing changed. Make"
              + " the set again with spec.tls.enabled.");
    }
    return new Task(
        new CommandNeed(proposal.command()),
        false,
        RightsRequests.hasPassword(write) ? logins::hash : request -> propose(request, proposal));
  }

  /** On a full disk the replica would hold a write until its deadline. */
  private void propose(Request request, Proposal proposal) {
    var reply = new WriteReply(request, proposal);
    Author author = storage.isFull() ? replica.author() : null;
    if (author != null && !author.addsNothing(proposal.command())) {
      reply.failed(
          Reply.Problem.NO_ROOM,
          "The primary's disk is full. Nothing was written. Make room on it.");
    } else {
      replica.write(proposal, request.deadline, reply);
    }
  }

  private final class WriteReply implements Reply<WriteOutcome> {
    private final Request request;
    private final WriteConcern concern;
    private final WriteAnswers answers;
    private final Access caller;
    private final Command.@Nullable ChangeRights change;
    private long held;

    WriteReply(Request request, Proposal proposal) {
      this.request = request;
      concern = proposal.concern();
      answers = WriteAnswers.to(proposal.command());
      caller = proposal.command().by();
      change = proposal.command().changeOfRights();
    }

    @Override
    public String caller() {
      return caller.name;
    }

    /** Entries from before feature level 4 have no caller, and no user made them. */
    @Override
    public boolean mayLearnOf(String logged) {
      return logged.equals(caller.name) || (logged.isEmpty() && caller.user().isEmpty());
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
      Answer.Builder answer = answers.answer(written);
      if (answer.hasWrite()) {
        metrics.confirmed(concern, thread.now() - request.arrivedAt);
      }
      if (answer.getFailure().getCode() == Failure.Code.DENIED) {
        check
            .gate()
            .audit
            .refused(request.caller.address, "a write of " + caller.name, answer.getFailure());
      } else if (change != null && answer.hasWrite()) {
        check.gate().audit.changed(caller.name, written.version(), change.edit().deed());
      }
      request.answer(answer);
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

  private Task scan(ScanRequest wanted) throws InvalidRequest {
    var scan = new ScanQuery(wanted, snapshots, storage.log().configuration().setId());
    Query query = scan.query();
    return scan.isHeldHere()
        ? new Task(query.need(), true, request -> answer(request, scan::goOn))
        : read(query);
  }

  private Task read(Query query) {
    return new Task(
        query.need(), query.concern() != ReadConcern.LINEARIZABLE, request -> read(request, query));
  }

  /**
   * The replica may release thousands of reads at once, so one that had to wait queues again before
   * it touches the data. What is committed only grows, and so a linearizable read that has been
   * confirmed stays right at any later time.
   */
  private void read(Request request, Query query) {
    Failure foreign = PositionCheck.objection(query.setId(), storage.log());
    if (foreign != null) {
      request.fail(foreign);
      return;
    }
    request.noteMayStay(
        query.concern() == ReadConcern.LINEARIZABLE
            && !request.isConfirmed()
            && isNotTiedToPrimary(request.call()));
    replica.read(
        isServedAsConfirmed(request, query) ? ReadConcern.MAJORITY : query.concern(),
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

  /** The position that a secondary has fetched for the sake of rights serves no other end. */
  private boolean isServedAsConfirmed(Request request, Query query) {
    return request.isConfirmed()
        && query.concern() == ReadConcern.LINEARIZABLE
        && (replica.isPrimary() || !request.call().hasLeases());
  }

  /**
   * Only the primary knows the time of leases, and a snapshot that is not here may be there. A call
   * that another member has passed on has been judged by that one.
   */
  private boolean isNotTiedToPrimary(Call call) {
    long snapshot = call.getScan().getSnapshot() | call.getCollections().getSnapshot();
    return !call.hasLeases() && call.getHops() == 0 && (snapshot == 0 || snapshots.has(snapshot));
  }

  /** Whether it is a read whose answer may have many rows. */
  static boolean isPage(Request request) {
    return request.recipient instanceof Query.Local own
        ? own.isPage()
        : Weights.isRead(request.call()) && !request.call().hasGet();
  }

  private void answer(Request request, Consumer<Consumer<Answer.Builder>> reading) {
    long weight = Math.max(isPage(request) ? LEAST_SCAN : LEAST_GET, request.caller.answerWeight());
    fetching += weight;
    reading.accept(
        answer -> {
          fetching -= weight;
          if (answer.getFailure().getCode() == Failure.Code.DENIED) {
            check.refuse(request, answer.getFailure());
            return;
          }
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
