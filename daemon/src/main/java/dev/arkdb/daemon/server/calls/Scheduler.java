package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.FairQueue;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.admission.WriteOffers;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.queries.HeldScans;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Admits every client call, however it came, and decides when it starts. Callers take fair turns,
 * each turn of the thread starts a bounded amount, and what cannot start soon is refused while it
 * is still known not to have happened.
 */
public final class Scheduler {
  static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(4);
  private static final int OFFER_WEIGHT = 512;
  static final Failure NO_MEMORY =
      Failures.of(
          Failure.Code.OVERLOADED,
          "This connection's calls already hold their share of the member's memory. Nothing"
              + " changed. Make fewer calls at once, or try again shortly.");

  private final ProtocolThread thread;
  private final Replica replica;
  private final MemoryBudget budget;
  private final Metrics metrics;
  private final Dispatcher dispatcher;
  private final Forwarder forwarder;
  private final Logins logins;
  private final WriteOffers offers;
  private final Prefetcher warmUp;
  private final HeldScans snapshots;
  private final FairQueue writes = new FairQueue(Request::weight);

  /** Reads, and the administrator's calls. */
  private final FairQueue reads =
      new FairQueue(request -> request.caller.readCost(Dispatcher.isPage(request)));

  private final ReadSlice readSlice = new ReadSlice();
  private long sliceEnd;
  private boolean cutShort;

  public Scheduler(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      Function<String, RollbacksResponse> rollbacks,
      MemoryBudget budget,
      WriteOffers offers,
      Metrics metrics,
      Gate gate,
      @Nullable Tls tls,
      Duration electionTimeout) {
    this.thread = thread;
    this.replica = replica;
    this.budget = budget;
    this.metrics = metrics;
    this.offers = offers;
    warmUp = new Prefetcher(storage, replica::author);
    forwarder = new Forwarder(thread, replica, tls, electionTimeout, this::enqueue);
    var admin = new AdminCalls(thread, replica, storage, rollbacks, forwarder);
    snapshots = new HeldScans(thread::now);
    var check = new RightsCheck(gate, replica, forwarder);
    logins = new Logins(thread, replica, storage, check, this::enqueue);
    dispatcher =
        new Dispatcher(
            thread, replica, storage, metrics, check, logins, admin, snapshots, this::enqueue);
  }

  /** A call that is not yet admitted. */
  public Request request(
      Call call, Caller caller, Principal principal, Request.Recipient recipient) {
    return new Request(call, caller, principal, thread.now(), budget, recipient);
  }

  /** For a call of the pipeline. The recipient may get its answer before this returns. */
  public void submit(Request request) {
    admit(request, Weights.of(request.call()), 0);
  }

  /** The same for a plain call, which has waited for room before it was read. */
  public void submitPlain(Request request) {
    if (!canBear(request.call())) {
      request.fail(NO_MEMORY);
    } else if (charge(request)) {
      enqueue(request);
    }
  }

  /** Whether a plain call may begin. Only a write can weigh much more than was expected of it. */
  boolean canBear(Call call) {
    boolean room = !call.hasWrite() || budget.canBear(call.getSerializedSize());
    if (!room) {
      metrics.overloaded();
    }
    return room;
  }

  /** Charges for a plain call. Returns false if it has been refused instead. */
  boolean charge(Request request) {
    long weight = Weights.of(request.call());
    if (weight > Weights.MAX_CALL) {
      Dispatcher.refuseAsTooLarge(request);
      return false;
    }
    request.hold(weight + IncomingCall.STREAM_BYTES);
    if (request.call().hasWrite()) {
      request.caller.noteWrite(request.weight());
    }
    return true;
  }

  /** Takes a request whose call is an empty write, for a write of this weight that may follow. */
  public void offer(Request offer, long weight) {
    if (budget.fits(offer.caller, OFFER_WEIGHT)) {
      offer.hold(OFFER_WEIGHT);
      offers.add(offer, Math.max(OFFER_WEIGHT, weight));
    } else {
      refuseForMemory(offer);
    }
  }

  public void submitInvited(Request request, Request offer) {
    admit(request, Weights.of(request.call()), offers.redeem(offer));
  }

  private void admit(Request request, long weight, long roomKept) {
    if (weight > Weights.MAX_CALL) {
      Dispatcher.refuseAsTooLarge(request);
    } else if (weight <= roomKept) {
      request.holdByInvitation(weight);
      enqueue(request);
    } else if (budget.fits(request.caller, weight)) {
      request.hold(weight);
      enqueue(request);
    } else {
      refuseForMemory(request);
    }
  }

  void enqueue(Request request) {
    request.noteQueued(thread.now());
    (request.call().hasWrite() ? writes : reads).add(request);
    if (request.call().hasWrite() && replica.isPrimary()) {
      warmUp.add(request);
    }
  }

  /** Starts what may start now, for a bounded time. Returns whether the replica was given any. */
  public boolean run() {
    forwarder.returnIfPrimary();
    cutShort = false;
    boolean started = !writes.isEmpty() && startWrites();
    started |= !reads.isEmpty() && startReads();
    cutShort |= forwarder.flush(thread.now() + SLICE_NANOS);
    offers.invite();
    return started;
  }

  /** Whether the last run left calls that wait for nothing but the next. */
  public boolean wasCutShort() {
    return cutShort;
  }

  private boolean startWrites() {
    sliceEnd = thread.now() + SLICE_NANOS;
    warmUp.run(this::hasTime);
    sliceEnd = thread.now() + SLICE_NANOS;
    return writes.serve(this::judgeWrite, this::start);
  }

  private boolean startReads() {
    long begun = thread.now();
    sliceEnd = begun + readSlice.lengthAt(begun);
    boolean started = reads.serve(this::judgeRead, this::start);
    long now = thread.now();
    readSlice.ended(now, now >= sliceEnd && !reads.isEmpty());
    return started;
  }

  private FairQueue.Verdict judgeWrite(Request write) {
    if (!replica.takesWrites() || !hasTime()) {
      return FairQueue.Verdict.STOP;
    }
    return warmUp.isCold(write) || dispatcher.mustWaitForRoom(write)
        ? FairQueue.Verdict.PASS_OVER
        : FairQueue.Verdict.TAKE;
  }

  private FairQueue.Verdict judgeRead(Request read) {
    if (!read.caller.answers.hasRoomFor(read.caller.answerWeight())
        || dispatcher.mustWaitForDisk(read)) {
      return FairQueue.Verdict.PASS_OVER;
    }
    return hasTime() ? FairQueue.Verdict.TAKE : FairQueue.Verdict.STOP;
  }

  private boolean hasTime() {
    boolean time = thread.now() < sliceEnd;
    cutShort |= !time;
    return time;
  }

  private void start(Request request) {
    if (request.isAbandoned() || (request.call().hasWrite() && wouldEndUnknown(request))) {
      refuseAsBusy(request);
    } else {
      dispatcher.start(request);
    }
  }

  private boolean wouldEndUnknown(Request write) {
    if (write.deadline - thread.now() >= 2 * replica.commitDelay()) {
      return false;
    }
    var concern = WriteConcern.parse(write.call().getWrite().getOptions().getWriteConcern());
    return !(concern instanceof WriteConcern.Count count && count.members() <= 1);
  }

  public void tick() {
    forwarder.tick();
  }

  /** Ends the calls that have waited too long, and those that nobody waits for. */
  public void sweep() {
    long now = thread.now();
    Predicate<Request> over = request -> request.isAbandoned() || request.hasQueuedTooLong(now);
    List<Request> refused = writes.removeIf(over);
    warmUp.forget(refused);
    refused.forEach(this::refuseAsBusy);
    reads.removeIf(over).forEach(this::refuseAsBusy);
    offers.expire(over).forEach(this::refuseAsBusy);
    forwarder.sweep().forEach(this::refuseAsBusy);
    logins.sweep();
    snapshots.sweep();
  }

  public void close() {
    forwarder.close();
    logins.close();
    snapshots.releaseAll();
  }

  private void refuseForMemory(Request request) {
    metrics.overloaded();
    request.fail(NO_MEMORY);
  }

  private void refuseAsBusy(Request request) {
    if (!request.isAbandoned() && !(request.recipient instanceof DataService.Attempts)) {
      metrics.overloaded();
    }
    request.fail(
        Failure.Code.OVERLOADED,
        "The calls ahead of this one leave it too little time. Nothing changed. Make fewer calls at"
            + " once, or try again shortly.");
  }
}
