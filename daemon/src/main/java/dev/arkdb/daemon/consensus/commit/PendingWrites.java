package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Takes a primary's client writes into the log, and answers each when its concern is met (A7, A8).
 */
public final class PendingWrites {
  /** Keeps out of the log what some member could not read (L1). */
  public interface LevelCheck {
    /** Why the log cannot yet take an entry of this feature level, or null if it can. */
    @Nullable String objection(int level);
  }

  /** In election timeouts. Room that takes longer to come back may not come at all. */
  private static final int WAIT_FOR_ROOM = 5;

  private record Held(Proposal proposal, long deadline, Reply<WriteOutcome> reply) {}

  private record Waiter(
      Gtid position, WriteOutcome outcome, long deadline, Reply<WriteOutcome> reply) {}

  private final Context self;
  private final ReplicaLog log;
  private final Author author;
  private final Acknowledgements acknowledgements;
  private final LevelCheck levels;
  private final ArrayDeque<Held> held = new ArrayDeque<>();
  private final Map<WriteConcern, ArrayDeque<Waiter>> waiters = new LinkedHashMap<>();

  /** These wait while the disk makes room. They are older than those that are held. */
  private final ArrayDeque<Held> parked = new ArrayDeque<>();

  private long hadRoomAt;

  /**
   * The weight that this turn has logged to prepare for writes. One write may need a great deal.
   */
  private long prepared;

  public PendingWrites(
      Context self, Author author, Acknowledgements acknowledgements, LevelCheck levels) {
    this.author = author;
    this.levels = levels;
    this.self = self;
    this.log = self.log;
    this.acknowledgements = acknowledgements;
    hadRoomAt = self.clock.now();
  }

  public void add(Proposal proposal, long deadline, Reply<WriteOutcome> reply) {
    held.add(new Held(proposal, deadline, reply));
  }

  public boolean isHolding() {
    return !held.isEmpty();
  }

  /** Logs the writes that wait, in order, as far as there is room. */
  public void admit() {
    boolean makingRoom = log.storage().space().makingRoom();
    hadRoomAt = makingRoom ? hadRoomAt : self.clock.now();
    boolean parking = makingRoom && self.clock.within(hadRoomAt, WAIT_FOR_ROOM);
    if (!parking) {
      unpark();
    }
    prepared = 0;
    while (!held.isEmpty()
        && prepared < self.settings.batchWeight()
        && !log.isTailFull()
        && !log.isCongested()
        && !log.isFull()) {
      Held write = held.removeFirst();
      // The lease clock runs meanwhile, so renewals must pass.
      if (parking && !author.addsNothing(write.proposal().command())) {
        parked.add(write);
      } else {
        admit(write);
      }
    }
  }

  private void unpark() {
    while (!parked.isEmpty()) {
      held.addFirst(parked.removeLast());
    }
  }

  private void admit(Held write) {
    Proposal proposal = write.proposal();
    Write.Retry retry = proposal.retry();
    Gtid earlier = retry == null ? null : log.retries().find(retry);
    String objection = ConcernCheck.objection(proposal.concern(), self.configuration());
    String tooNew = levels.objection(proposal.level());
    if (tooNew != null) {
      write.reply().failed(Reply.Problem.REFUSED, tooNew);
    } else if (objection != null && earlier != null) {
      write.reply().failed(Reply.Problem.UNKNOWN, objection + " An earlier attempt was written.");
    } else if (objection != null) {
      String cure = " Nothing was written. Add members, or use one of: ";
      write
          .reply()
          .failed(
              Reply.Problem.REFUSED,
              objection + cure + ConcernCheck.choices(self.configuration()) + ".");
    } else if (earlier != null) {
      await(write, log.write(earlier));
    } else if (retry != null && proposal.notBefore().isBefore(log.retries().horizon())) {
      await(write, null);
    } else if (retry != null && proposal.notBefore().term() > log.last().term()) {
      // This primary is deposed, and the client's position says nothing of what it has forgotten.
      write
          .reply()
          .failed(
              Reply.Problem.UNAVAILABLE,
              "The retry id names a later term than this primary's. Nothing was written. Try"
                  + " again.");
    } else if (log.isNearlyFull() && !author.addsNothing(proposal.command())) {
      write
          .reply()
          .failed(
              Reply.Problem.NO_ROOM,
              "The primary's disk is nearly full, so it takes only deletes. Nothing was written."
                  + " Delete keys, or make room on it.");
    } else {
      append(write);
    }
  }

  private void append(Held write) {
    Proposal proposal = write.proposal();
    Gtid gtid = log.last().next();
    Author.Step step =
        author.evaluate(proposal.command(), proposal.retry(), gtid, self.configuration().level());
    if (step instanceof Author.Log own) {
      append(write, self.entry(gtid, own.write(), write.reply().caller()));
    } else if (step instanceof Author.Prepare first) {
      Entry entry = self.entry(gtid, first.write(), "");
      log.append(entry);
      author.logged(entry);
      prepared += entry.weight();
      held.addFirst(write);
    } else if (step instanceof Author.Refuse refuse && refuse.level() != 0) {
      write
          .reply()
          .failed(Reply.Problem.REFUSED, refuse.cause() + " " + levels.objection(refuse.level()));
    } else {
      write.reply().failed(Reply.Problem.UNAVAILABLE, ((Author.Refuse) step).cause());
    }
  }

  private void append(Held write, Entry entry) {
    Proposal proposal = write.proposal();
    Configuration configuration = self.configuration();
    String refusal =
        ConcernCheck.refusal(proposal.concern(), author.demandsOn(entry), configuration);
    String named = author.concernNamedBy(proposal.command());
    String unmet =
        named == null ? null : ConcernCheck.objection(WriteConcern.parse(named), configuration);
    if (refusal != null || unmet != null) {
      String cure = " Nothing changed. Use one of: " + ConcernCheck.choices(configuration) + ".";
      write.reply().failed(Reply.Problem.REFUSED, refusal != null ? refusal : unmet + cure);
      return;
    }

    log.append(entry);
    author.logged(entry);
    await(write, entry);
  }

  private void await(Held write, @Nullable Entry entry) {
    if (entry == null) {
      write
          .reply()
          .failed(
              Reply.Problem.RETRY_TOO_OLD,
              "The set no longer remembers whether this write was applied, so it was not applied"
                  + " again. Read the data to find out.");
      return;
    }
    if (!write.reply().mayLearnOf(entry.caller())) {
      write
          .reply()
          .failed(
              Reply.Problem.INVALID,
              "The retry id belongs to a write of another caller. Nothing was written. Give each"
                  + " write its own.");
      return;
    }
    var body = (Write) entry.body();
    var outcome = new WriteOutcome(entry.gtid(), body.results(), body.rejection());
    WriteConcern concern = ConcernCheck.raised(write.proposal().concern(), author.demandsOn(entry));
    if (concern instanceof WriteConcern.Count count && count.members() == 0) {
      write.reply().done(outcome);
      return;
    }
    write.reply().logged(outcome);
    // A retry waits too: its entry may be in a tail that is yet to be lost (A7).
    waiters
        .computeIfAbsent(concern, key -> new ArrayDeque<>())
        .add(new Waiter(log.last(), outcome, write.deadline(), write.reply()));
  }

  /** Whether some write waits for a concern that the quickest majority may not meet. */
  public boolean needMoreThanMajority() {
    for (Map.Entry<WriteConcern, ArrayDeque<Waiter>> each : waiters.entrySet()) {
      boolean modest =
          each.getKey() instanceof WriteConcern.Majority
              || (each.getKey() instanceof WriteConcern.Count count && count.members() <= 1);
      if (!modest && !each.getValue().isEmpty()) {
        return true;
      }
    }
    return false;
  }

  public void confirm() {
    waiters.forEach(
        (concern, queue) -> {
          Gtid met = acknowledgements.meeting(concern, self.configuration(), log.commit());
          // A write confirmed by enough members to be committed must be there for the next read.
          met = log.isApplying() ? Gtid.min(met, log.commit()) : met;
          while (!queue.isEmpty() && !queue.getFirst().position().isAfter(met)) {
            Waiter waiter = queue.removeFirst();
            waiter.reply().done(waiter.outcome());
          }
        });
  }

  /** Ends what has run out of time, and what a changed configuration can no longer satisfy (M7). */
  public void expire() {
    long now = self.clock.now();
    String cause =
        log.isFull()
            ? "The primary's disk is full. Nothing was written. Make room on it."
            : "The primary could not take the write in time. Nothing was written. Try again.";
    Reply.Problem problem = log.isFull() ? Reply.Problem.NO_ROOM : Reply.Problem.UNAVAILABLE;
    unpark();
    held.removeIf(
        write ->
            (now >= write.deadline() || write.reply().isAbandoned())
                && fail(write.reply(), problem, cause));
    waiters.forEach(
        (concern, queue) -> {
          String objection = ConcernCheck.objection(concern, self.configuration());
          String message =
              (objection != null ? objection : "Write concern " + concern + " was not met in time.")
                  + " The write may or may not take effect.";
          queue.removeIf(
              waiter ->
                  (objection != null || now >= waiter.deadline() || waiter.reply().isAbandoned())
                      && fail(waiter.reply(), Reply.Problem.UNKNOWN, message));
        });
    waiters.values().removeIf(ArrayDeque::isEmpty);
  }

  public void abandon(String reason) {
    String message =
        "The primary stepped down: " + reason + ". The write may or may not take effect.";
    for (ArrayDeque<Waiter> queue : waiters.values()) {
      queue.forEach(waiter -> waiter.reply().failed(Reply.Problem.UNKNOWN, message));
    }
    unpark();
    held.forEach(write -> write.reply().refuseAsSecondary());
  }

  private static boolean fail(Reply<?> reply, Reply.Problem problem, String message) {
    reply.failed(problem, message);
    return true;
  }
}
