package dev.arkdb.daemon.server.admission;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.server.rights.Principal;
import java.util.concurrent.TimeUnit;
import java.util.function.LongPredicate;

/** A client's call at this member. It holds its share of the budget until it has ended. */
public final class Request {
  public static final int DEFAULT_TIMEOUT_MILLIS = 60_000;
  public static final long MAX_TIMEOUT_MILLIS = TimeUnit.MINUTES.toMillis(10);
  private static final long LONGEST_QUEUEING = TimeUnit.SECONDS.toNanos(10);

  private static final long WAITING_BYTES = 4 << 10;
  private static final long RESULT_BYTES = 32;

  /** Where the answer goes. */
  public interface Recipient {
    /** Called once, unless the request is withdrawn first. */
    void answer(Answer answer);

    boolean isGone();

    /** Whether it keeps a logged write so as to send it again, and so goes on paying for it. */
    default boolean keepsCall() {
      return false;
    }

    /**
     * The bytes of an answer that it has been handed directly, beside the empty one that follows.
     */
    default long bytesBesideAnswer() {
      return 0;
    }

    /** Whether its caller does not try again, so that the call waits until its deadline. */
    default boolean isPatient() {
      return false;
    }

    /** Tells the caller to send the write that it has offered. */
    default void invite(long id) {}
  }

  final long id;
  public final Caller caller;
  public final Principal principal;
  public final Call.RequestCase kind;
  public final long arrivedAt;
  public final long deadline;

  private final MemoryBudget budget;
  public final Recipient recipient;
  private Call call;
  private long weight;
  private long queuedAt;
  private boolean confirmed;
  private boolean mayStay;
  private boolean inDoubt;
  private boolean invited;
  private boolean withdrawn;

  public Request(
      Call call,
      Caller caller,
      Principal principal,
      long now,
      MemoryBudget budget,
      Recipient recipient) {
    this.principal = principal;
    this.call = call;
    this.caller = caller;
    this.budget = budget;
    this.recipient = recipient;
    id = call.getId();
    kind = call.getRequestCase();
    long millis =
        call.getTimeoutMillis() == 0
            ? DEFAULT_TIMEOUT_MILLIS
            : Integer.toUnsignedLong(call.getTimeoutMillis());
    arrivedAt = now;
    queuedAt = now;
    deadline = now + TimeUnit.MILLISECONDS.toNanos(Math.min(millis, MAX_TIMEOUT_MILLIS));
  }

  public Call call() {
    return call;
  }

  /** Puts another call in its place, which weighs about as much. */
  public void replaceCall(Call other) {
    call = other;
  }

  public long weight() {
    return weight;
  }

  /** Sets what it is charged for. */
  public void hold(long bytes) {
    budget.charge(caller, bytes - weight, invited);
    weight = bytes;
  }

  /** As {@link #hold}, for an offer that is taken up and for the write that follows it. */
  public void holdByInvitation(long bytes) {
    hold(0);
    invited = true;
    hold(bytes);
  }

  /**
   * A logged write may wait long for its concern, and needs only room for its results meanwhile.
   */
  public void forgetCall() {
    if (recipient.keepsCall()) {
      return;
    }
    long left =
        Math.min(weight, WAITING_BYTES + RESULT_BYTES * Weights.operations(call.getWrite()).size());
    hold(0);
    invited = false;
    hold(left);
    call = Call.getDefaultInstance();
  }

  /** Says of a read whether a secondary may serve it, once that has the primary's position. */
  public void noteMayStay(boolean may) {
    mayStay = may;
  }

  public boolean mayStay() {
    return mayStay;
  }

  /**
   * Says of a linearizable read that this member now has all that was committed when it arrived.
   */
  public void noteConfirmed() {
    confirmed = true;
  }

  /** Says that this member's rights deny it, but may be behind the primary's. */
  public void noteRightsInDoubt() {
    inDoubt = true;
  }

  /** Whether it has to stay here until this member has the primary's position. */
  public boolean awaitsRights() {
    return inDoubt && !confirmed;
  }

  public boolean isConfirmed() {
    return confirmed;
  }

  public void noteQueued(long now) {
    queuedAt = now;
  }

  /** Refused now, it is known not to have happened, and its caller has time to try again. */
  public boolean hasQueuedTooLong(long now) {
    return recipient.isPatient()
        ? now >= deadline
        : now - queuedAt > Math.min((deadline - queuedAt) / 2, LONGEST_QUEUEING);
  }

  /** Whether three quarters of its time have gone, and had not when it was queued. */
  boolean hasBecomeLate(long now) {
    long late = deadline - (deadline - arrivedAt) / 4;
    return now > late && queuedAt <= late;
  }

  /** Says that no answer is wanted. Whoever holds the request still ends it. */
  public void withdraw() {
    withdrawn = true;
  }

  public boolean isAbandoned() {
    return withdrawn || recipient.isGone();
  }

  void invite() {
    recipient.invite(id);
  }

  public void answer(Answer.Builder answer) {
    end(answer.setId(id).build());
  }

  /** Answers a read, unless there is no room for what it has come to. Returns whether it did. */
  public boolean answerIfRoom(Answer.Builder answer) {
    return answerIf(answer, caller.answers::canHold);
  }

  /** As {@link #answerIfRoom}, for an answer from another member or from a file. */
  public boolean answerFetchedIfRoom(Answer.Builder answer) {
    return answerIf(answer, caller.answers::canHoldFetched);
  }

  private boolean answerIf(Answer.Builder answer, LongPredicate room) {
    Answer built = answer.setId(id).build();
    long beside = recipient.bytesBesideAnswer();
    caller.noteAnswer(Weights.of(built) + beside);
    if (!room.test(built.getSerializedSize() + beside) && !isAbandoned()) {
      return false;
    }
    end(built);
    return true;
  }

  private void end(Answer answer) {
    hold(0);
    if (!withdrawn) {
      recipient.answer(answer);
    }
  }

  public void fail(Failure.Code code, String message) {
    fail(Failures.of(code, message));
  }

  public void fail(Failure failure) {
    answer(Answer.newBuilder().setFailure(failure));
  }
}
