package dev.arkdb.daemon.consensus.identity;

import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.stored.MemberNotes;
import java.util.Map;
import java.util.TreeMap;

/**
 * Remembers how far each other member's directory had come, and so notices one that was put back,
 * even with the whole disk that it is on (R2).
 */
public final class Witness {
  private final Context self;
  private final Map<Long, MemberNotes.Seen> seen;
  private long savedAt = Clock.NEVER;

  public Witness(Context self) {
    this.self = self;
    seen = new TreeMap<>(self.log.notes().seen());
  }

  /** Whether the message is to be heard. If not, its sender is told why. */
  public boolean admits(Peer from, Envelope envelope) {
    // Two members that both went back must still hear it from each other.
    if (!self.peers.isMember(from) || envelope.message() instanceof Message.WentBack) {
      return true;
    }
    MemberNotes.Seen before = seen.get(from.id);
    // A move may lead to an older copy, and is safe all the same (M9).
    boolean known = before != null && before.address().equals(from.address());
    long reached = before != null && known ? before.count() : 0;
    boolean sameProcess = before != null && known && before.process() == envelope.process();
    if (!sameProcess && envelope.firstCount() < reached) {
      from.foundGoneBack();
      self.send(from, new Message.WentBack(envelope.process(), reached));
      return false;
    }
    if (!sameProcess || envelope.count() > reached) {
      seen.put(from.id, new MemberNotes.Seen(from.address(), envelope.process(), envelope.count()));
    }
    return true;
  }

  public void tick() {
    if (!self.clock.within(savedAt, 1)) {
      save();
    }
  }

  /** What a crash loses of this only makes the member a poorer witness, so it costs no sync. */
  public void save() {
    savedAt = self.clock.now();
    seen.keySet().removeIf(id -> self.configuration().member(id) == null);
    if (!seen.equals(self.log.notes().seen())) {
      self.log.noteSeen(seen);
    }
  }
}
