package dev.arkdb.daemon.consensus.commit;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Gtid;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Starts each read once this member has seen the write that it asks to follow. */
public final class PendingReads {
  /** What a read needs to know of the member's role. */
  public interface Serving {
    /** The path to the primary that this member offers to others. */
    Route route();

    /** Null unless this member is the primary. */
    default @Nullable ReadBarrier readBarrier() {
      return null;
    }
  }

  private final Context self;
  private final Supplier<Serving> role;
  private final Supplier<@Nullable String> distrust;

  /** {@code distrust} says why this member must serve no reads, or gives null. */
  public PendingReads(Context self, Supplier<Serving> role, Supplier<@Nullable String> distrust) {
    this.distrust = distrust;
    this.self = self;
    this.role = role;
  }

  public void read(ReadConcern concern, Gtid after, long deadline, Reply<View> reply) {
    long arrivedAt = self.clock.now();
    self.waits.until(
        () -> attempt(concern, after, arrivedAt, deadline, reply),
        deadline,
        () ->
            reply.failed(
                Reply.Problem.UNAVAILABLE,
                "This member did not reach " + after + " in time. Try again, or ask another."));
  }

  private boolean attempt(
      ReadConcern concern, Gtid after, long arrivedAt, long deadline, Reply<View> reply) {
    ReplicaLog log = self.log;
    if (reply.isAbandoned()) {
      reply.failed(Reply.Problem.UNAVAILABLE, "The caller has gone.");
      return true;
    }
    ReadBarrier barrier = role.get().readBarrier();
    if (concern == ReadConcern.LINEARIZABLE && barrier == null) {
      reply.refuseAsSecondary();
      return true;
    }
    if (self.standing.isRemoved() || self.configuration().member(self.id) == null) {
      reply.failed(
          Reply.Problem.UNAVAILABLE,
          "This member is not in a set, or has not yet copied its data. Ask another.");
      return true;
    }
    if (self.identity.isCopy()) {
      reply.failed(
          Reply.Problem.UNAVAILABLE,
          "This process runs on a copy of a member's directory. Ask the member itself, or make the"
              + " copy a set of its own with `ark recover`.");
      return true;
    }
    String refusal = distrust.get();
    if (refusal != null) {
      reply.failed(Reply.Problem.UNAVAILABLE, "This member serves no reads. " + refusal);
      return true;
    }
    if (!log.contains(after) && log.commit().isBefore(after)) {
      return doubt(after, arrivedAt, deadline, reply);
    }
    boolean committedPast = !log.commit().isBefore(after);
    if (!committedPast && !(concern == ReadConcern.LOCAL && log.contains(after))) {
      return false;
    }
    if (!log.contains(after)) {
      reply.failed(
          Reply.Problem.REFUSED,
          "Write "
              + after
              + " was rolled back, or never happened in this set, as after a restore. Write it"
              + " again, or read the data afresh without that position.");
    } else if (concern == ReadConcern.LINEARIZABLE) {
      requireNonNull(barrier).add(deadline, reply);
    } else {
      reply.done(concern == ReadConcern.LOCAL ? self.data.latest() : self.data.committed());
    }
    return true;
  }

  /**
   * A position beyond this log may be on its way here, or may be of another history, such as the
   * one before a restore. Only a primary can tell, once a majority has confirmed that no later one
   * has written it (A9).
   */
  private boolean doubt(Gtid after, long arrivedAt, long deadline, Reply<View> reply) {
    ReadBarrier barrier = role.get().readBarrier();
    if (barrier != null) {
      barrier.add(deadline, refusing(after, self.log.last(), reply));
      return true;
    }
    boolean overdue = !self.clock.within(arrivedAt, 0.5) && !role.get().route().hops().isEmpty();
    if (overdue) {
      reply.refuseAsSecondary();
    }
    return overdue;
  }

  private static Reply<View> refusing(Gtid after, Gtid last, Reply<View> reply) {
    return new Reply<>() {
      @Override
      public void done(View unused) {
        failed(
            Reply.Problem.REFUSED,
            ("Position %s is not in this set's log, which ends at %s. It comes from another set,"
                    + " from before a restore, or from a write that was rolled back. Read the data"
                    + " afresh, without that position.")
                .formatted(after, last));
      }

      @Override
      public void failed(Reply.Problem problem, String message) {
        reply.failed(problem, message);
      }

      @Override
      public boolean isAbandoned() {
        return reply.isAbandoned();
      }
    };
  }
}
