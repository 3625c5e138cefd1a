package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Logs what the data wants of its own accord, such as the end of a lease, in a primary's term. */
public final class Chores {
  private static final int PER_TICK = 200;

  private final Context self;
  private final Author author;
  private final WritePace pace;
  private Gtid lastChore = Gtid.ZERO;

  public Chores(Context self, Author author, WritePace pace) {
    this.self = self;
    this.author = author;
    this.pace = pace;
  }

  /**
   * Cleaning up goes one entry at a time, so that it leaves the log to the clients. It gets its
   * turn even while leases keep ending, since the end of a lease may be waiting for it.
   */
  public void run() {
    boolean leisure = !self.log.commit().isBefore(lastChore) && pace.hasRoom();
    int level = self.configuration().level();
    long freed = log(gtid -> author.makeRoom(gtid, level, spareBytes()));
    long room = self.settings.batchWeight() / 4 - freed;
    for (int left = PER_TICK; left > 0 && room > 0; left--) {
      long weight = log(gtid -> author.nextChore(gtid, level, self.log.commit()));
      room = weight == 0 ? 0 : room - weight;
    }
    if (leisure && freed == 0) {
      log(gtid -> author.cleanUp(gtid, level));
    }
  }

  /** Returns the weight of the entry, or 0 if there is no such chore or no room for it. */
  private long log(Function<Gtid, @Nullable Write> next) {
    ReplicaLog log = self.log;
    Gtid gtid = log.last().next();
    Write chore = log.isTailFull() || log.isCongested() || log.isFull() ? null : next.apply(gtid);
    if (chore == null) {
      return 0;
    }
    Entry entry = self.entry(gtid, chore, "");
    log.append(entry);
    author.logged(entry);
    lastChore = gtid;
    return entry.weight();
  }

  /** Those of the voter that has least. */
  private long spareBytes() {
    long least = self.log.storage().space().spareBytes();
    for (Peer peer : self.peers) {
      if (peer.isHeard() && self.configuration().isVoter(peer.id)) {
        least = Math.min(least, peer.spareBytes());
      }
    }
    return least;
  }
}
