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
    self.waits.until(
        () -> attempt(concern, after, deadline, reply),
        deadline,
        () ->
            reply.failed(
                Reply.Problem.UNAVAILABLE,
                "This member did not reach " + after + " in time. Try again, or ask another."));
  }

  private boolean attempt(ReadConcern concern, Gtid after, long deadline, Reply<View> reply) {
    Oplog log = self.log;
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
    boolean committedPast = !log.commit().isBefore(after);
    if (!committedPast && !(concern == ReadConcern.LOCAL && log.contains(after))) {
      return false;
    }
    if (!log.contains(after)) {
      reply.failed(
          Reply.Problem.REFUSED,
          "Write " + after + " was rolled back, or never happened. Write it again.");
    } else if (concern == ReadConcern.LINEARIZABLE) {
      ((Primary) role.get()).reads.add(deadline, reply);
    } else {
      reply.done(concern == ReadConcern.LOCAL ? log.latest() : log.committed());
    }
    return true;
  }
}
