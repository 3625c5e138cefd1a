package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Configuration;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Set;

/**
 * Holds linearizable reads until a majority has confirmed the primary's term after they arrived
 * (A6). One round is in flight at a time, and serves every read that came before it.
 */
public final class ReadBarrier {
  private record Read(long round, long deadline, Reply<View> reply) {}

  private final Context self;
  private final long term;
  private final ArrayDeque<Read> reads = new ArrayDeque<>();
  private final Set<Long> confirmedBy = new HashSet<>();
  private long asked;
  private long confirmed;
  private long askedAt;

  public ReadBarrier(Context self, long term) {
    this.self = self;
    this.term = term;
  }

  void add(long deadline, Reply<View> reply) {
    reads.add(new Read(asked + 1, deadline, reply));
  }

  public void count(Peer from, Message.Confirmed answer) {
    if (answer.term() == term && answer.round() == asked && self.peers.isMember(from)) {
      confirmedBy.add(from.id);
    }
  }

  public void flush() {
    if (reads.isEmpty()) {
      return;
    }
    tally();
    if (confirmed == asked && reads.getLast().round() > asked) {
      asked++;
      confirmedBy.clear();
      confirmedBy.add(self.id);
      ask();
      tally();
    } else if (confirmed < asked && self.clock.heartbeatDue(askedAt)) {
      ask();
    }
    // Until the no-op commits, this member may not know all that its predecessor committed.
    if (self.log.commit().term() != term) {
      return;
    }
    while (!reads.isEmpty() && reads.getFirst().round() <= confirmed) {
      reads.removeFirst().reply().done(self.data.committed());
    }
  }

  public void expire() {
    for (int left = reads.size(); left > 0; left--) {
      Read read = reads.removeFirst();
      if (self.clock.now() < read.deadline() && !read.reply().isAbandoned()) {
        reads.add(read);
      } else {
        read.reply()
            .failed(
                Reply.Problem.UNAVAILABLE,
                "The primary could not reach a majority in time. Try again, or read at majority or"
                    + " local.");
      }
    }
  }

  public void abandon() {
    reads.forEach(read -> read.reply().refuseAsSecondary());
  }

  private void tally() {
    if (self.configuration().isMajority(confirmedBy::contains)) {
      confirmed = asked;
    }
  }

  private void ask() {
    askedAt = self.clock.now();
    Configuration configuration = self.configuration();
    for (Peer peer : self.peers) {
      if (configuration.isVoter(peer.id)
          && self.peers.isMember(peer)
          && !confirmedBy.contains(peer.id)) {
        self.send(peer, new Message.Confirm(term, asked));
      }
    }
  }
}
