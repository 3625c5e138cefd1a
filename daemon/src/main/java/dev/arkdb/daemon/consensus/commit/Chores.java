package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;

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

  /** Work that can wait goes one entry at a time, so that it leaves the log to the clients. */
  public void run() {
    ReplicaLog log = self.log;
    boolean leisure = !log.commit().isBefore(lastChore) && pace.hasRoom();
    int level = self.configuration().level();
    long room = self.settings.batchWeight() / 4;
    for (int left = PER_TICK; left > 0 && room > 0; left--) {
      if (log.isTailFull() || log.isCongested() || log.isFull()) {
        return;
      }
      Gtid gtid = log.last().next();
      Write chore = left == PER_TICK ? author.makeRoom(gtid, level, spareBytes()) : null;
      if (chore == null) {
        chore = author.nextChore(gtid, level, log.commit(), leisure && left == PER_TICK);
      }
      if (chore == null) {
        return;
      }
      var entry = new Entry(gtid, chore);
      log.append(entry);
      author.logged(entry);
      lastChore = gtid;
      room -= entry.weight();
    }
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
