package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.FairQueue;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.queries.Query;
import dev.arkdb.daemon.server.queries.ScanQuery;
import dev.arkdb.daemon.server.requests.WriteRequests;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes calls that need the primary towards it, and keeps them while there is none. Linearizable
 * reads stay: one request asks for the primary's position, and they are served here from that on.
 */
final class Forwarder {
  /** Members that disagree for a moment on who is primary must not pass a call round for ever. */
  private static final int MAX_HOPS = 4;

  private static final long IDLE_NANOS = TimeUnit.MINUTES.toNanos(11);

  /** A call that has waited for a primary is given this long to leave once there is one. */
  private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  /** One read with little time left must not end the request that serves others too. */
  private static final long LEAST_PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** The weight that one caller may have on its way to the primary and back. */
  private static final long WINDOW = 2 << 20;

  private static final String NO_PRIMARY =
      "This member found no primary in time. Nothing changed. A majority of the voters must be up"
          + " and connected; see `ark status`.";

  private static final class Hop {
    final Connection connection;
    long usedAt;

    Hop(Connection connection) {
      this.connection = connection;
    }
  }

  private final ProtocolThread thread;
  private final Replica replica;
  private final @Nullable Tls tls;
  private final Consumer<Request> executeHere;
  private final Map<String, Hop> hops = new HashMap<>();
  private final FairQueue parked = new FairQueue(Forwarder::cost);
  private final Map<Request, CompletableFuture<Answer>> inFlight = new HashMap<>();

  /** Calls that a broken connection gave back. They wait for a tick, so as not to spin. */
  private final List<Request> bounced = new ArrayList<>();

  private final List<Request> needingPosition = new ArrayList<>();
  private final Duration electionTimeout;
  private long waylessAt;
  private boolean cutShort;

  Forwarder(
      ProtocolThread thread,
      Replica replica,
      @Nullable Tls tls,
      Duration electionTimeout,
      Consumer<Request> executeHere) {
    this.electionTimeout = electionTimeout;
    this.thread = thread;
    this.replica = replica;
    this.tls = tls;
    this.executeHere = executeHere;
  }

  void park(Request request) {
    request.noteQueued(thread.now());
    parked.add(request);
  }

  void returnIfPrimary() {
    if (!parked.isEmpty() && replica.isPrimary()) {
      parked.removeIf(request -> true).forEach(executeHere);
    }
  }

  /** Sends on what is parked, if there is a way. Returns whether it stopped for want of time. */
  boolean flush(long until) {
    cutShort = false;
    if (!parked.isEmpty() && replica.nextHop() != null) {
      parked.serve(request -> judge(request, until), this::send);
    }
    if (!needingPosition.isEmpty()) {
      askForPosition(List.copyOf(needingPosition));
      needingPosition.clear();
    }
    return cutShort;
  }

  private FairQueue.Verdict judge(Request request, long until) {
    Caller caller = request.caller;
    boolean room = isPlainWrite(request.call()) || caller.answers.hasRoomFor(caller.answerWeight());
    if (!room || caller.forwarded() >= WINDOW) {
      return FairQueue.Verdict.PASS_OVER;
    }
    cutShort = thread.now() >= until;
    return cutShort ? FairQueue.Verdict.STOP : FairQueue.Verdict.TAKE;
  }

  /** A read costs what it brings back, which may be far more than its caller's last one did. */
  private static long cost(Request request) {
    Call call = request.call();
    if (isPlainWrite(call)) {
      return request.weight();
    }
    boolean page = call.hasWrite() || (Weights.isRead(call) && !call.hasGet());
    return Math.max(request.caller.answerWeight(), page ? 256 << 10 : 4 << 10);
  }

  private static boolean isPlainWrite(Call call) {
    return call.hasWrite() && !WriteRequests.returnsItems(call.getWrite());
  }

  private void send(Request request) {
    if (request.recipient instanceof Query.Local
        || request.awaitsRights()
        || (request.mayStay() && replica.sinceCaughtUp().compareTo(electionTimeout) < 0)) {
      // If it comes back, this member could not serve it, and it goes to the primary whole.
      request.noteMayStay(false);
      needingPosition.add(request);
      return;
    }
    long cost = cost(request);
    Consumer<Answer> then =
        answer -> {
          request.caller.countForwarded(-cost);
          relay(request, answer);
        };
    if (!request.isAbandoned() && attempt(request, Integer.MAX_VALUE, then)) {
      request.caller.countForwarded(cost);
    } else {
      request.fail(
          Failure.Code.UNAVAILABLE,
          "The call found no way to the primary. Nothing changed. Try again.");
    }
  }

  /** An empty linearizable scan has the position. It leaves after all these reads came (A10). */
  private void askForPosition(List<Request> reads) {
    long first = reads.stream().mapToLong(read -> read.deadline).min().orElseThrow();
    long deadline = Math.max(first, thread.now() + LEAST_PATIENCE_NANOS);

    CompletableFuture<Answer> asked =
        call(Call.newBuilder().setScan(ScanQuery.POSITION), deadline, Integer.MAX_VALUE);
    if (asked == null) {
      bounced.addAll(reads);
      return;
    }
    asked.thenAcceptAsync(
        answer -> {
          if (answer.hasFailure()) {
            bounced.addAll(reads);
          } else {
            Gtid position = EntryCodec.decode(answer.getScan().getPosition());
            replica.read(ReadConcern.MAJORITY, position, deadline, new CaughtUp(reads));
          }
        },
        thread);
  }

  private final class CaughtUp implements Reply<View> {
    private final List<Request> reads;

    CaughtUp(List<Request> reads) {
      this.reads = reads;
    }

    @Override
    public void done(View unused) {
      reads.forEach(Request::noteConfirmed);
      reads.forEach(executeHere);
    }

    @Override
    public void failed(Reply.Problem problem, String message) {
      bounced.addAll(reads);
    }
  }

  void tick() {
    for (Request request : bounced) {
      if (thread.now() < request.deadline && !request.isAbandoned()) {
        park(request);
      } else {
        request.fail(Failure.Code.UNAVAILABLE, NO_PRIMARY);
      }
    }
    bounced.clear();
    if (!parked.isEmpty() && !replica.isPrimary() && replica.nextHop() == null) {
      waylessAt = thread.now();
      giveUpWithoutPrimary();
    }
  }

  private void giveUpWithoutPrimary() {
    ReplicaStatus status = replica.status();
    boolean outside =
        status.primary() == 0 && (status.self().member().name().isEmpty() || replica.isCopy());
    String cause =
        outside ? "This member cannot serve the call. " + status.self().note() : NO_PRIMARY;
    parked
        .removeIf(request -> outside || waylessAt >= request.deadline || request.isAbandoned())
        .forEach(request -> request.fail(Failure.Code.UNAVAILABLE, cause));
  }

  /**
   * Withdraws the calls that nobody waits for, and returns those to be refused as waiting too long.
   */
  List<Request> sweep() {
    long now = thread.now();
    hops.values().stream()
        .filter(hop -> now - hop.usedAt > IDLE_NANOS)
        .forEach(hop -> hop.connection.close());
    hops.values().removeIf(hop -> hop.connection.hasEnded());
    inFlight.forEach(
        (request, answer) -> {
          if (request.isAbandoned()) {
            answer.complete(Failures.answer(Failure.Code.OUTCOME_UNKNOWN, "The caller has gone."));
          }
        });
    boolean steady = now - waylessAt > SETTLING_NANOS;
    return parked.removeIf(
        request -> steady && (request.isAbandoned() || request.hasQueuedTooLong(now)));
  }

  /** Sends a call one step towards the primary, if there is a way. The answer is a later event. */
  boolean attempt(Request request, int maxMillis, Consumer<Answer> then) {
    Principal caller = request.principal;
    Call.Builder onward =
        request.call().toBuilder()
            .setOrigin(request.caller.serial)
            .setToken(caller.token)
            .clearCertificate();
    if (caller.certificate != null) {
      onward.setCertificate(caller.certificate);
    }
    CompletableFuture<Answer> answer = call(onward, request.deadline, maxMillis);
    if (answer == null) {
      return false;
    }
    inFlight.put(request, answer);
    answer.thenAcceptAsync(
        given -> {
          inFlight.remove(request);
          then.accept(given);
        },
        thread);
    return true;
  }

  /** Returns null if there is no way. */
  private @Nullable CompletableFuture<Answer> call(
      Call.Builder call, long deadline, int maxMillis) {
    String next = replica.nextHop();
    int taken = call.getHops();
    Connection connection =
        next == null || taken < 0 || taken >= MAX_HOPS ? null : connection(next);
    long left = TimeUnit.NANOSECONDS.toMillis(deadline - thread.now());
    call.setHops(taken + 1).setTimeoutMillis((int) Math.max(1, Math.min(left, maxMillis)));
    return connection == null ? null : connection.call(call.build());
  }

  private void relay(Request request, Answer answer) {
    String next = replica.nextHop();
    Hop hop = next == null ? null : hops.get(next);
    boolean wayIsGood = hop != null && hop.connection.isReady();
    Failure.Code code = answer.getFailure().getCode();
    if ((code == Failure.Code.UNAVAILABLE && !wayIsGood)
        || (code == Failure.Code.OVERLOADED
            && request.recipient.isPatient()
            && request.deadline - thread.now() > SETTLING_NANOS)) {
      bounced.add(request);
    } else if (answer.hasFailure() || !Weights.isRead(request.call())) {
      request.answer(answer.toBuilder());
    } else if (!request.answerFetchedIfRoom(answer.toBuilder())) {
      park(request);
    }
  }

  private @Nullable Connection connection(String address) {
    Hop hop = hops.get(address);
    if (hop == null || hop.connection.hasEnded()) {
      try {
        hop =
            new Hop(
                Connection.forwarding(
                    Address.parse(address), tls, thread.loop(), thread.handshakes()));
      } catch (IllegalArgumentException malformed) {
        return null;
      }
      hops.put(address, hop);
    }
    hop.usedAt = thread.now();
    return hop.connection;
  }

  void close() {
    hops.values().forEach(hop -> hop.connection.close());
  }
}
