package dev.arkdb.daemon.server.doors.ark;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Offer;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One stream of many calls. The answers of a turn leave together. */
final class CallStream implements StreamObserver<Calls>, Request.Recipient {
  static final int MAX_PARTS_PER_MESSAGE = 4_096;
  private static final int BATCH_BYTES = 256 << 10;

  /** What a stream needs of its service. */
  interface Home {
    /** What the member says of itself in every message. A ping is also told of the others. */
    Answers.Builder header(boolean pinged);

    /** Asks for a {@link #flush} at the end of the turn. */
    void markDue(CallStream exchange);

    void count(Request request, Answer answer);
  }

  private record Offered(Request request, long weight) {}

  private final ProtocolThread thread;
  private final Scheduler scheduler;
  private final Home home;
  private final InboundConnection connection = IncomingCall.current().connection();
  private final Caller caller = CallerInterceptor.caller();
  private final ByteString token = IncomingCall.current().token();
  private final ResponseStream<Answers> responses;
  private final Map<Long, Caller> origins = new HashMap<>();
  private final Map<Long, Request> open = new HashMap<>();
  private final Map<Long, Offered> offered = new HashMap<>();
  private final Map<Long, Offered> invited = new HashMap<>();
  private final List<Answer> ready = new ArrayList<>();
  private final List<Long> invitations = new ArrayList<>();
  private long readyBytes;
  private int unanswered;
  private boolean pinged;
  private boolean halfClosed;

  CallStream(
      StreamObserver<Answers> answers, ProtocolThread thread, Scheduler scheduler, Home home) {
    this.thread = thread;
    this.scheduler = scheduler;
    this.home = home;
    responses = ResponseStream.of(answers, thread, caller.answers);
  }

  void refuse(Failure failure) {
    responses.fail(failure);
  }

  boolean isBackedUp() {
    return connection.isBackedUp();
  }

  @Override
  public void onNext(Calls calls) {
    int parts = calls.getCallsCount() + calls.getOffersCount() + calls.getCancelledCount();
    if (parts > MAX_PARTS_PER_MESSAGE) {
      // With no Failure attached, since earlier calls on the stream may have taken effect.
      responses.fail(
          Status.INVALID_ARGUMENT
              .withDescription("A message holds at most " + MAX_PARTS_PER_MESSAGE + " calls.")
              .asRuntimeException());
    }
    if (responses.isClosed()) {
      return;
    }
    thread.handle(
        () -> {
          if (parts == 0) {
            pinged = true;
            home.markDue(this);
          }
          calls.getCallsList().forEach(this::submit);
          calls.getOffersList().forEach(this::offer);
          calls.getCancelledList().forEach(this::cancel);
        });
  }

  private void submit(Call call) {
    Request request = request(call, call.getOrigin());
    open.put(call.getId(), request);
    unanswered++;
    Offered offer = invited.isEmpty() ? null : invited.remove(call.getId());
    if (offer == null) {
      scheduler.submit(request);
    } else {
      connection.expect(-offer.weight());
      scheduler.submitInvited(request, offer.request());
    }
  }

  private void offer(Offer offer) {
    Call standIn =
        Call.newBuilder()
            .setId(offer.getId())
            .setTimeoutMillis(offer.getTimeoutMillis())
            .setWrite(WriteRequest.getDefaultInstance())
            .build();
    Request request = request(standIn, offer.getOrigin());
    long weight = Math.min(Integer.toUnsignedLong(offer.getWeight()), Weights.MAX_CALL);
    offered.put(offer.getId(), new Offered(request, weight));
    unanswered++;
    scheduler.offer(request, weight);
  }

  private void cancel(long id) {
    Offered offer = offered.remove(id);
    Request request = offer == null ? open.remove(id) : offer.request();
    if (request != null) {
      request.withdraw();
      unanswered--;
    }
  }

  private Request request(Call call, long origin) {
    Caller from = callerOf(origin);
    return scheduler.request(call, from, from.principal(call, token), this);
  }

  private Caller callerOf(long origin) {
    if (origin == 0 || !caller.isMember()) {
      return caller;
    }
    connection.markAsForwarding();
    return origins.computeIfAbsent(
        origin,
        key -> new Caller(caller.certificate, "a client of " + caller.address, caller.answers));
  }

  @Override
  public void onError(Throwable error) {
    // The response stream hears of it too, and the calls in flight then count as abandoned.
  }

  @Override
  public void onCompleted() {
    halfClosed = true;
    thread.handle(() -> home.markDue(this));
  }

  @Override
  public void answer(Answer answer) {
    Request request = open.remove(answer.getId());
    Offered offer = request == null ? offered.remove(answer.getId()) : null;
    request = offer == null ? request : offer.request();
    // The member that a client has called counts the call.
    if (request != null && !connection.isForwarding()) {
      home.count(request, answer);
    }
    unanswered--;
    ready.add(answer);
    readyBytes += answer.getSerializedSize();
    if (readyBytes >= BATCH_BYTES) {
      send();
    }
    home.markDue(this);
  }

  @Override
  public void invite(long id) {
    unanswered--;
    Offered offer = offered.remove(id);
    if (offer != null && invited.putIfAbsent(id, offer) == null) {
      connection.expect(offer.weight());
      invitations.add(id);
      home.markDue(this);
    }
  }

  @Override
  public boolean isGone() {
    return responses.isClosed();
  }

  /** Forgets the invitations that have lapsed, and the origins that have nothing in flight. */
  void sweep() {
    origins.values().removeIf(Caller::holdsNothing);
    for (var each = invited.values().iterator(); each.hasNext(); ) {
      Offered offer = each.next();
      if (offer.request().isAbandoned()) {
        connection.expect(-offer.weight());
        each.remove();
      }
    }
  }

  void flush() {
    send();
    if (halfClosed && unanswered <= 0) {
      responses.complete();
    }
  }

  private void send() {
    responses.send(home.header(pinged).addAllAnswers(ready).addAllInvited(invitations).build());
    pinged = false;
    ready.clear();
    invitations.clear();
    readyBytes = 0;
  }
}
