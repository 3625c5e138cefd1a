package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Gtid;
import java.util.function.Supplier;

/** Starts each read once this member has seen the write that it asks to follow. */
final class Reads {
  private final Context self;
  private final Supplier<Role> role;

  Reads(Context self, Supplier<Role> role) {
    this.self = self;
    this.role = role;
  }

  void read(ReadConcern concern, Gtid after, long deadline, Reply<View> reply) {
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
    Oplog log = self.log;
    if (reply.isAbandoned()) {
      reply.failed(Reply.Problem.UNAVAILABLE, "The caller has gone.");
      return true;
    }
    if (concern == ReadConcern.LINEARIZABLE && !(role.get() instanceof Primary)) {
      Replica.refuseAsSecondary(reply);
      return true;
    }
    if (self.isRemoved() || self.configuration().member(self.id) == null) {
      reply.failed(
          Reply.Problem.UNAVAILABLE,
          "This member is not in a set, or has not yet copied its data. Ask another.");
      return true;
    }
    if (self.isCopy()) {
      reply.failed(
          Reply.Problem.UNAVAILABLE,
          "This process runs on a copy of a member's directory. Ask the member itself, or make the"
              + " copy a set of its own with `ark recover`.");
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
      ((Primary) role.get()).reads.add(deadline, reply);
    } else {
      reply.done(concern == ReadConcern.LOCAL ? log.latest() : log.committed());
    }
    return true;
  }

  /**
   * A position beyond this log may be on its way here, or may be of another history, such as the
   * one before a restore. Only a primary can tell, once a majority has confirmed that no later one
   * has written it (A9).
   */
  private boolean doubt(Gtid after, long arrivedAt, long deadline, Reply<View> reply) {
    if (role.get() instanceof Primary primary) {
      primary.reads.add(deadline, refusing(after, self.log.last(), reply));
      return true;
    }
    boolean overdue = !self.clock.within(arrivedAt, 0.5) && !role.get().route().hops().isEmpty();
    if (overdue) {
      Replica.refuseAsSecondary(reply);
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
