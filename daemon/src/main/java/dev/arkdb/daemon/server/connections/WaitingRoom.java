package dev.arkdb.daemon.server.connections;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.admission.WriteOffers;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Where a request by plain gRPC or HTTP waits until there is memory for it. Its size is known from
 * its first bytes, and flow control keeps the rest in the client. So a burst is served in turn, and
 * no time goes into reading what would be refused.
 */
public final class WaitingRoom {
  /** So much of a request may come before it has room. */
  public static final int FREE_BYTES = 16 << 10;

  /** A connection may always hold this, so that a crowd cannot shut out a modest client. */
  private static final int ONE_REQUEST = IncomingCall.STREAM_BYTES + FREE_BYTES;

  /** How long a client may send nothing into the room that is kept for it. */
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(10);

  private static final long PATIENCE_IF_OTHERS_WAIT = TimeUnit.SECONDS.toNanos(5);

  /** A longer time between sweeps is this member's own delay, in which it read nothing. */
  private static final long LONGEST_STEP = TimeUnit.MILLISECONDS.toNanos(150);

  private static final Failure FULL =
      Failures.of(
          Failure.Code.OVERLOADED,
          "Too many calls are waiting at this member. Nothing changed. Try again shortly.");
  private static final Failure STALLED =
      Failures.of(
          Failure.Code.UNAVAILABLE, "The request stopped arriving. Nothing changed. Try again.");

  /** The reader of one request. */
  public interface Guest {
    /** The room that it had to wait for is there. This comes outside any event. */
    void enter();

    void turnAway(Failure failure);
  }

  private final ProtocolThread thread;
  private final MemoryBudget budget;
  private final WriteOffers offers;
  private final Metrics metrics;
  private final Set<Place> entering = new LinkedHashSet<>();
  private long total;
  private long sweptAt;

  WaitingRoom(ProtocolThread thread, MemoryBudget budget, WriteOffers offers, Metrics metrics) {
    this.thread = thread;
    this.budget = budget;
    this.offers = offers;
    this.metrics = metrics;
  }

  /** What the requests hold that have no room yet. */
  long total() {
    return total;
  }

  boolean isCrowded() {
    return total > budget.limit() / 2;
  }

  void sweep() {
    long patience = offers.isEmpty() ? PATIENCE : PATIENCE_IF_OTHERS_WAIT;
    long now = thread.now();
    long step = Math.min(now - sweptAt, LONGEST_STEP);
    for (Place place : List.copyOf(entering)) {
      place.silence = place.connection.receivedAt() > sweptAt ? 0 : place.silence + step;
      if (place.silence > patience) {
        place.turnAway(STALLED);
      }
    }
    sweptAt = now;
  }

  /** The place of one request. It can be used again after {@link #leave}. */
  public final class Place {
    private final InboundConnection connection;
    private final Guest guest;
    private @Nullable Offer offer;
    private long held;
    private long silence;

    public Place(InboundConnection connection, Guest guest) {
      this.connection = connection;
      this.guest = guest;
    }

    /** Says how much of the request has come. It may be turned away for that. */
    public void holds(int bytes) {
      long before = held;
      charge(hasRoom() ? 0 : IncomingCall.STREAM_BYTES + bytes);
      if (held > before && total > 2 * budget.limit() && connection.waitingBytes > ONE_REQUEST) {
        refuseAsFull();
      }
    }

    private void refuseAsFull() {
      metrics.overloaded();
      turnAway(FULL);
    }

    private void charge(long bytes) {
      total += bytes - held;
      connection.waitingBytes += bytes - held;
      held = bytes;
    }

    /** Whether a request that is whole may be served without asking. */
    public boolean fits(int size) {
      Caller caller = connection.caller();
      return offer == null && budget.fits(caller, weightOf(caller, size));
    }

    public boolean hasAsked() {
      return offer != null;
    }

    public boolean hasRoom() {
      return offer != null && offer.invited;
    }

    /**
     * Asks for room, and returns whether it was given at once. It may be turned away instead.
     *
     * @param millis how long to wait at most
     */
    public boolean ask(int size, long millis) {
      Offer asked = new Offer(this, weightOf(connection.caller(), size), millis);
      offer = asked;
      if (offers.inviteAtOnce(asked.request, asked.weight)) {
        admit(asked);
      } else if (connection.waitingCalls.isFloodFor(
          TimeUnit.MILLISECONDS.toNanos(millis), thread.now())) {
        offer = null;
        refuseAsFull();
      } else {
        connection.waitingCalls.add(thread.now());
        connection.announceLimits();
        offers.add(asked.request, asked.weight);
        thread.wake();
      }
      return asked.invited;
    }

    private void admit(Offer asked) {
      asked.invited = true;
      silence = 0;
      entering.add(this);
      connection.expect(asked.weight);
      charge(0);
    }

    /**
     * Call it just before the request is served, which takes its room over, or when it has gone.
     */
    public void leave() {
      Offer left = offer;
      offer = null;
      charge(0);
      if (left != null) {
        offers.redeem(left.request);
        if (entering.remove(this)) {
          connection.expect(-left.weight);
        } else {
          connection.waitingCalls.remove(false);
          connection.announceLimits();
        }
      }
    }

    private void turnAway(Failure failure) {
      leave();
      guest.turnAway(failure);
    }
  }

  /** A batch of tiny puts takes many times its size, and one is likely to follow another. */
  private static long weightOf(Caller caller, int size) {
    return Math.max(
        size + IncomingCall.STREAM_BYTES + 1_024L, Math.min(25L * size, caller.writeWeight()));
  }

  private final class Offer implements Request.Recipient {
    final Place place;
    final long weight;
    final Request request;
    boolean invited;

    Offer(Place place, long weight, long millis) {
      this.place = place;
      this.weight = weight;
      Caller caller = place.connection.caller();
      var timeout = (int) Math.max(1, Math.min(millis, Integer.MAX_VALUE));
      Call standIn = Call.newBuilder().setTimeoutMillis(timeout).build();
      request =
          new Request(
              standIn, caller, caller.principal(ByteString.EMPTY), thread.now(), budget, this);
    }

    @Override
    public void invite(long id) {
      place.connection.waitingCalls.remove(true);
      place.connection.announceLimits();
      place.admit(this);
      thread
          .loop()
          .execute(
              () -> {
                if (!request.isAbandoned()) {
                  place.guest.enter();
                }
              });
    }

    @Override
    public void answer(Answer answer) {
      place.turnAway(answer.getFailure());
    }

    @Override
    public boolean isGone() {
      return false;
    }

    @Override
    public boolean isPatient() {
      return true;
    }
  }
}
