package dev.arkdb.client.transport;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Offer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.BiConsumer;

/** The calls of one connection: which wait, which are in flight, and what to send next. */
final class Outbox {
  private static final int MAX_CALLS_IN_FLIGHT = 4_000;
  private static final int MAX_PARTS_PER_MESSAGE = 1_024;
  private static final int BATCH_BYTES = 256 << 10;

  /** A write of this weight is offered first. The round trip is small beside its own cost. */
  private static final int LARGE = 64 << 10;

  private static final int FULL_GROUP = 32;
  private static final long GATHERING_NANOS = 2_000_000;

  private final boolean windowed;
  private final BiConsumer<Pending, Answer> complete;
  private final Window window = new Window();
  private final Queue<Pending> waiting = new ArrayDeque<>();
  private final Map<Long, Pending> inFlight = new LinkedHashMap<>();
  private final Queue<Long> invited = new ArrayDeque<>();
  private final Queue<Long> cancelled = new ArrayDeque<>();
  private long bytesInFlight;
  private long lastId;

  private boolean awaitsWrite;
  private long wroteAt;

  Outbox(boolean windowed, BiConsumer<Pending, Answer> complete) {
    this.windowed = windowed;
    this.complete = complete;
  }

  void add(Pending call) {
    waiting.add(call);
  }

  boolean isExpecting() {
    return !inFlight.isEmpty();
  }

  long bytesInFlight() {
    return bytesInFlight;
  }

  boolean hasMessage() {
    boolean room = !windowed || (window.hasRoom() && inFlight.size() < MAX_CALLS_IN_FLIGHT);
    return !invited.isEmpty() || !cancelled.isEmpty() || (room && !waiting.isEmpty());
  }

  /**
   * How much longer the waiting calls should wait for company, or 0. Each message of writes costs
   * the set a round of syncs, so a trickle waits for the answer to the last one, though not long.
   */
  long gatheringTime(long now) {
    boolean trickle =
        windowed
            && awaitsWrite
            && !waiting.isEmpty()
            && waiting.size() < FULL_GROUP
            && invited.isEmpty()
            && waiting.stream().allMatch(call -> call.call.hasWrite() && call.weight < LARGE);
    return trickle ? Math.max(0, wroteAt + GATHERING_NANOS - now) : 0;
  }

  Calls nextMessage() {
    var message = Calls.newBuilder();
    long now = System.nanoTime();
    long limit = bytesInFlight + BATCH_BYTES;
    for (int parts = 0;
        hasMessage() && parts < MAX_PARTS_PER_MESSAGE && bytesInFlight < limit;
        parts++) {
      if (!cancelled.isEmpty()) {
        message.addCancelled(cancelled.remove());
      } else if (invited.isEmpty()) {
        begin(waiting.remove(), message, now);
      } else {
        long id = invited.remove();
        Pending call = inFlight.get(id);
        if (call != null && !call.sent) {
          send(id, call, message, now);
        }
      }
    }
    return message.build();
  }

  private void begin(Pending call, Calls.Builder message, long now) {
    inFlight.put(++lastId, call);
    window.sent(lastId, call.weight);
    call.offered = call.call.hasWrite() && call.weight >= LARGE && call.weight <= Weights.MAX_CALL;
    if (call.offered) {
      message.addOffers(
          Offer.newBuilder()
              .setId(lastId)
              .setTimeoutMillis(call.timeoutMillis(now))
              .setOrigin(call.call.getOrigin())
              .setWeight((int) call.weight));
    } else {
      send(lastId, call, message, now);
    }
  }

  private void send(long id, Pending call, Calls.Builder message, long now) {
    message.addCalls(call.call.toBuilder().setId(id).setTimeoutMillis(call.timeoutMillis(now)));
    call.sent = true;
    if (call.call.hasWrite()) {
      awaitsWrite = true;
      wroteAt = now;
    }
    bytesInFlight += call.call.getSerializedSize();
  }

  /** Takes in what the member says, ahead of the answers that came with it. */
  void heard(Answers answers) {

    invited.addAll(answers.getInvitedList());
  }

  void answered(Answer answer) {
    Pending call = inFlight.remove(answer.getId());
    if (call == null) {
      return;
    }
    if (answer.getFailure().getCode() != Failure.Code.OVERLOADED) {
      window.served(call.weight);
    } else if (!call.offered) {
      window.refused(answer.getId());
    }
    awaitsWrite = false;
    land(call);
    complete.accept(call, answer);
  }

  /**
   * Ends the calls that are late. Those that a busy member keeps waiting end at half their time.
   */
  void expire(Address member, boolean connected) {
    long now = System.nanoTime();
    var late = new ArrayList<Pending>();
    var crowdedOut = new ArrayList<Pending>();
    for (int left = waiting.size(); left > 0; left--) {
      Pending call = waiting.remove();
      (call.isOver(now) ? late : connected && call.isStale(now) ? crowdedOut : waiting).add(call);
    }
    for (var each = inFlight.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Long, Pending> entry = each.next();
      if (entry.getValue().isOver(now)) {
        late.add(entry.getValue());
        land(entry.getValue());
        cancelled.add(entry.getKey());
        each.remove();
      }
    }
    late.forEach(
        call ->
            fail(
                call, Failures.broken(member + " did not answer in time.", call.mayHaveChanged())));
    if (!crowdedOut.isEmpty()) {
      String cause =
          "More calls were made than " + member + " takes. Nothing changed. Make fewer at once.";
      Answer refusal = Failures.answer(Failure.Code.OVERLOADED, cause);
      crowdedOut.forEach(call -> complete.accept(call, refusal));
    }
  }

  void failAll(Failure reason) {
    var calls = new ArrayList<>(inFlight.values());
    calls.addAll(waiting);
    inFlight.clear();
    waiting.clear();
    calls.forEach(
        call ->
            fail(
                call,
                call.sent ? Failures.broken(reason.getMessage(), call.mayHaveChanged()) : reason));
  }

  private void land(Pending call) {
    window.ended(call.weight);
    bytesInFlight -= call.sent ? call.call.getSerializedSize() : 0;
  }

  private void fail(Pending call, Failure failure) {
    complete.accept(call, Answer.newBuilder().setFailure(failure).build());
  }
}
