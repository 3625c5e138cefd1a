package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.commit.Acknowledgements;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Jump;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.Write;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A primary's answers to members in doubt, and to news that the set has gone back in time (R4, R6).
 *
 * <p>It logs an entry after hearing a plea, and answers once that has committed without the member.
 * Every candidate that the member has voted for and forgotten lacks that entry, and so can no
 * longer win.
 */
public final class Vouching {
  private record Answer(Message.Plea plea, Gtid entry) {}

  private final Context self;
  private final ReplicaLog log;
  private final Author author;
  private final Acknowledgements acknowledgements;
  private final Mandate mandate;
  private final Gtid opening;
  private final Map<Long, Answer> answers = new TreeMap<>();

  /** Call it straight after the term's no-op, so that no write gets a number from before a jump. */
  public Vouching(Context self, Author author, Acknowledgements acknowledgements, Mandate mandate) {
    this.self = self;
    this.log = self.log;
    this.author = author;
    this.acknowledgements = acknowledgements;
    this.mandate = mandate;
    jump(mandate.loss());
    opening = log.last();
    if (mandate.unanimous()) {
      self.doubt.end();
    }
  }

  /** Returns false if there was nothing to log. */
  private boolean jump(Loss loss) {
    Gtid from = log.last();
    Write jump =
        self.configuration().level() < Author.LEVEL
            ? null
            : author.jump(from.next(), self.wallClock(), loss);
    if (jump != null) {
      Entry entry = self.entry(from.next(), jump, "");
      log.append(entry);
      author.logged(entry);
    }
    if (loss != Loss.NONE) {
      self.note(
          Effects.Event.WENT_BACK,
          "The set has gone back in time, and confirmed writes %s lost. Its numbers jump after %s."
              .formatted(loss == Loss.CERTAIN ? "were" : "may be", from));
    }
    return jump != null;
  }

  /** Messages get lost, so call it with each heartbeat. */
  public void attend(boolean mayLog) {
    answers.keySet().removeIf(id -> self.configuration().member(id) == null);
    for (Member member : self.configuration().everyone()) {
      Peer peer = self.peers.get(member.id());
      if (peer != null && !peer.isHeard()) {
        continue;
      }
      Message.Plea plea = peer == null ? self.doubt.plea() : peer.plea();
      Message.Plea voted = mandate.pleas().get(member.id());
      boolean waits = plea != null && plea.equals(voted);
      if (plea != null && !waits) {
        answer(member.id(), plea, mayLog);
      } else if (plea == null) {
        close(answers.remove(member.id()));
      }
      // Those who elected it need no commit first: without them there can be none.
      if (mandate.unanimous()
          && peer != null
          && (waits || !acknowledgements.holds(peer.id, opening))) {
        send(peer.id, voted == null ? 0 : voted.id(), opening, true);
      }
    }
  }

  private void answer(long member, Message.Plea plea, boolean mayLog) {
    Answer answer = answers.get(member);
    if (answer != null && answer.plea().equals(plea)) {
      if (!log.commit().isBefore(answer.entry())) {
        send(member, plea.id(), answer.entry(), false);
      }
    } else if (mayLog) {
      if (!jump(plea.loss())) {
        log.append(self.entry(log.last().next(), new Entry.NoOp(), ""));
      }
      answers.put(member, new Answer(plea, log.last()));
    }
  }

  /** The lost future may have used this very term, so after a loss the term jumps too. */
  private void close(@Nullable Answer answer) {
    if (answer != null && answer.plea().loss() != Loss.NONE) {
      self.learnTerm(Jump.term(self.maxKnownTermId(), self.wallClock()));
    }
  }

  private void send(long member, long plea, Gtid entry, boolean unanimous) {
    var vouch = new Message.Vouch(plea, entry, log.tag(entry), unanimous);
    Peer peer = self.peers.get(member);
    if (peer == null) {
      self.doubt.vouched(vouch);
    } else {
      self.send(peer, vouch);
    }
  }
}
