package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Entry;
import dev.arkdb.daemon.consensus.log.Gtid;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A secondary's end of replication: one stream from one source, and rollback where they differ. */
final class Puller {
  private final Context self;
  private final Oplog log;
  private final Feeds feeds;
  private final Candidacy candidacy;
  private final Sources sources;
  private final Crossing crossing;
  private @Nullable Peer source;
  private @Nullable SnapshotCopy copy;
  private long stream;
  private Route upstream = Route.NONE;
  private long servedAt;
  private long pulledAt;
  private Gtid reported = Gtid.ZERO;
  private Gtid credited = Gtid.ZERO;

  Puller(Context self, Feeds feeds, Candidacy candidacy) {
    this.self = self;
    this.log = self.log;
    this.feeds = feeds;
    this.candidacy = candidacy;
    sources = new Sources(self);
    crossing = new Crossing(self);
  }

  @Nullable Peer source() {
    return source;
  }

  /** The source's path to a working primary, or NONE. */
  Route upstream() {
    boolean current =
        source != null && source.isHeard() && upstream.isCurrent(self.maxKnownTermId());
    return current ? upstream : Route.NONE;
  }

  boolean isCopyingSnapshot() {
    return copy != null;
  }

  boolean isReceiving() {
    return crossing.isUnderWay();
  }

  void tick() {
    if (copy != null ? !copy.keepGoing() : source != null && !self.clock.within(servedAt, 1)) {
      shun();
    }
    reconsider();
    if (self.clock.heartbeatDue(pulledAt)) {
      pull();
    }
  }

  void flush() {
    if (feeds.takeNewAcknowledgements()
        || !log.synced().equals(reported)
        || !absorbed().equals(credited)) {
      pull();
    }
  }

  /** The source's window opens from here, so a member that applies slowly is sent no more. */
  private Gtid absorbed() {
    return log.isApplying() ? Gtid.min(log.commit(), log.synced()) : log.synced();
  }

  void receive(Peer from, Message message) {
    if (message instanceof Message.Heartbeat) {
      reconsider();
    } else if (source == null || !from.equals(source)) {
      return;
    } else if (message instanceof Message.Piece) {
      notePiece(from);
    } else if (copy != null) {
      continueCopy(copy, message);
    } else if (message instanceof Message.Batch batch && batch.stream() == stream) {
      accept(from, batch);
      if (crossing.isUnderWay()) {
        crossing.end();
        reconsider();
      }
    } else if (message instanceof Message.Mismatch mismatch && mismatch.stream() == stream) {
      resolve(from, mismatch);
    } else if (message instanceof Message.Trimmed trimmed && trimmed.stream() == stream) {
      upstream = Route.NONE;
      copy = new SnapshotCopy(self, from);
    }
  }

  void reconsider() {
    if (log.isFull() || log.isCongested() || self.isRemoved()) {
      leave();
      return;
    }
    if (copy != null || crossing.isWorthFinishing()) {
      return;
    }
    Peer best = sources.choose(source);
    if (best == null) {
      leave();
    } else if (!best.equals(source)) {
      leave();
      source = best;
      servedAt = self.clock.now();
      self.note(
          Effects.Event.CHANGED_SOURCE, "Pulling from " + self.nameOf(best) + " at " + log.last());
      reopen();
    }
  }

  void leave() {
    if (copy != null) {
      copy.abandon();
      copy = null;
    }
    if (source != null) {
      self.send(source, new Message.Cancel(stream));
      source = null;
    }
    upstream = Route.NONE;
    crossing.end();
  }

  private void notePiece(Peer from) {
    from.answered();
    crossing.notePiece();
    servedAt = self.clock.now();
    if (copy != null) {
      copy.notePiece();
    }
  }

  private void accept(Peer from, Message.Batch batch) {
    List<Entry> entries = batch.entries();
    // The source may have rolled back in mid-stream, or a batch may have gone missing (S1).
    if (!batch.follows().equals(log.last())) {
      Gtid end = entries.isEmpty() ? batch.follows() : entries.get(entries.size() - 1).gtid();
      if (!log.contains(end)) {
        reopen();
      }
      return;
    }
    if (!entries.isEmpty()) {
      from.answered();
    }
    for (Entry entry : entries) {
      log.append(entry);
      candidacy.madeProgress();
    }
    // This log is now a prefix of the source's, so what is committed there is committed here (A5).
    log.commitTo(Gtid.min(batch.commit(), log.last()));
    servedAt = self.clock.now();
    from.route = batch.route();
    self.learnTerm(batch.route().term());
    upstream = batch.route().passesThrough(self.id) ? Route.NONE : batch.route();
    if (!upstream().hops().isEmpty() && !batch.commit().isAfter(log.last())) {
      self.caughtUpAt = self.clock.now();
    }
  }

  private void resolve(Peer from, Message.Mismatch mismatch) {
    from.route = mismatch.route();
    from.last = mismatch.last();
    if (!mismatch.asked().equals(log.last())) {
      reopen();
      return;
    }
    // A source that is merely behind, or that lost its unsynced tail, proves nothing dead (S2).
    if (mismatch.last().term() <= log.last().term()) {
      return;
    }
    Gtid keep = log.floor(mismatch.floor());
    // A later term can still be a dead branch (S3).
    if (keep.isBefore(log.commit())) {
      shun();
      return;
    }
    self.note(
        Effects.Event.ROLLED_BACK,
        "Rolling back from " + log.last() + " to " + keep + " to follow " + self.nameOf(from));
    log.truncateAfter(keep);
    servedAt = self.clock.now();
    reopen();
  }

  private void continueCopy(SnapshotCopy current, Message message) {
    switch (current.receive(message)) {
      case IGNORED -> {}
      case ADVANCED -> candidacy.madeProgress();
      case FAILED -> shun();
      case INSTALLED -> {
        copy = null;
        servedAt = self.clock.now();
        reopen();
      }
    }
  }

  private void shun() {
    // If its heartbeats have stopped too, the fault may be a pause of our own.
    if (source != null && source.isReachable()) {
      source.shunnedAt = self.clock.now();
    }
    leave();
  }

  private void reopen() {
    stream = self.random.nextLong();
    pull();
  }

  private void pull() {
    pulledAt = self.clock.now();
    reported = log.synced();
    credited = absorbed();
    if (source == null || copy != null) {
      return;
    }
    List<Message.Acknowledgement> acknowledgements = feeds.acknowledgements();
    Gtid own = log.acknowledgeable();
    if (own != null) {
      acknowledgements.add(new Message.Acknowledgement(self.id, own, ""));
    }
    self.send(source, new Message.Pull(stream, log.last(), credited, acknowledgements));
  }
}
