package dev.arkdb.daemon.server.admission;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * Large writes that their callers have announced and not yet sent. Each is invited when there is
 * room for it, so that no memory or time goes into reading a write only to refuse it.
 */
public final class WriteOffers {
  /** After this the room goes to another. A write that comes later is admitted like any call. */
  private static final long ROOM_KEPT_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final ProtocolThread thread;
  private final MemoryBudget budget;
  private final Map<Request, Long> weights = new HashMap<>();
  private final FairQueue waiting = new FairQueue(this::weightOf);
  private final Map<Request, Long> invitedAt = new LinkedHashMap<>();

  public WriteOffers(ProtocolThread thread, MemoryBudget budget) {
    this.thread = thread;
    this.budget = budget;
  }

  public boolean isEmpty() {
    return waiting.isEmpty();
  }

  /** Keeps room for a patient offer, unless it has to queue. A small one may pass those that do. */
  public boolean inviteAtOnce(Request offer, long weight) {
    boolean room =
        weight <= MemoryBudget.LITTLE
            ? budget.fits(offer.caller, weight)
            : waiting.isEmpty() && budget.fitsOffer(offer.caller, weight);
    if (room) {
      offer.holdByInvitation(weight);
    }
    return room;
  }

  public void add(Request offer, long weight) {
    weights.put(offer, weight);
    waiting.add(offer);
  }

  /** Ends an offer whose write has come, and returns the room that was kept for it. */
  public long redeem(Request offer) {
    long kept = invitedAt.remove(offer) == null ? 0 : offer.weight();
    offer.withdraw();
    offer.hold(0);
    return kept;
  }

  public void invite() {
    waiting.serve(
        this::judge,
        offer -> {
          offer.holdByInvitation(weightOf(offer));
          weights.remove(offer);
          // The reader of a plain call sees whether it is still arriving.
          if (!offer.recipient.isPatient()) {
            invitedAt.put(offer, thread.now());
          }
          offer.invite();
        });
  }

  /** Ends the invitations that were not taken up, and returns the offers that are to be refused. */
  public List<Request> expire(Predicate<Request> over) {
    long now = thread.now();
    for (Request offer : List.copyOf(invitedAt.keySet())) {
      if (offer.isAbandoned() || now - requireNonNull(invitedAt.get(offer)) > ROOM_KEPT_NANOS) {
        redeem(offer);
      }
    }
    List<Request> refused = waiting.removeIf(over);
    refused.forEach(weights::remove);
    // In a flood that lasts, the oldest would each get their turn just too late to be answered.
    for (Request late : waiting.removeIf(offer -> offer.hasBecomeLate(now))) {
      late.noteQueued(now);
      waiting.add(late);
    }
    return refused;
  }

  private FairQueue.Verdict judge(Request offer) {
    if (offer.isAbandoned()) {
      return FairQueue.Verdict.PASS_OVER;
    } else if (budget.fitsOffer(offer.caller, weightOf(offer))) {
      return FairQueue.Verdict.TAKE;
    }
    return MemoryBudget.holdsLittle(offer.caller)
        ? FairQueue.Verdict.STOP
        : FairQueue.Verdict.PASS_OVER;
  }

  private long weightOf(Request offer) {
    return requireNonNull(weights.get(offer));
  }
}
