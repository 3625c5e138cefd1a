package dev.arkdb.daemon.consensus.replication;

import dev.arkdb.daemon.consensus.commit.AcknowledgementRule;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Route;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A secondary's end of replication: one stream from one source, and rollback where they differ (S1
 * to S4, R7, R8).
 */
public final class LogPuller {
  private final Context self;
  private final ReplicaLog log;
  private final LogSender logSender;
  private final Runnable onProgress;
  private final SyncSourceChooser sources;
  private final LongTransfer transfer;
  private @Nullable Peer source;
  private @Nullable SnapshotReceiver copy;
  private long stream;
  private Route upstream = Route.NONE;
  private long servedAt;
  private long pulledAt;
  private Gtid reported = Gtid.ZERO;
  private Gtid credited = Gtid.ZERO;

  /** Runs {@code onProgress} whenever this member has copied something. */
  public LogPuller(Context self, LogSender logSender, Runnable onProgress) {
    this.self = self;
    this.log = self.log;
    this.logSender = logSender;
    this.onProgress = onProgress;
    sources = new SyncSourceChooser(self);
    transfer = new LongTransfer(self);
  }

  public @Nullable Peer source() {
    return source;
  }

  /** The source's path to a working primary, or NONE. */
  public Route upstream() {
    boolean current =
        source != null && source.isHeard() && upstream.isCurrent(self.maxKnownTermId());
    return current ? upstream : Route.NONE;
  }

  public boolean isCopyingSnapshot() {
    return copy != null;
  }

  public boolean isReceiving() {
    return transfer.isUnderWay();
  }

  public void tick() {
    if (copy != null ? !copy.keepGoing() : source != null && !self.clock.within(servedAt, 1)) {
      shun();
    }
    reconsider();
    if (self.clock.heartbeatDue(pulledAt)) {
      pull();
    }
  }

  public void flush() {
    if (copy != null) {
      continueCopy(copy.proceed());
    }
    if (logSender.takeNewAcknowledgements()
        || !log.synced().equals(reported)
        || !absorbed().equals(credited)) {
      pull();
    }
  }

  /** The source's window opens from here, so a member that applies slowly is sent no more. */
  private Gtid absorbed() {
    return log.isApplying() ? Gtid.min(log.commit(), log.synced()) : log.synced();
  }

  public void receive(Peer from, Message message) {
    if (message instanceof Message.Heartbeat) {
      reconsider();
    } else if (source == null || !from.equals(source)) {
      return;
    } else if (message instanceof Message.Piece) {
      notePiece(from);
    } else if (copy != null) {
      continueCopy(copy.receive(message));
    } else if (message instanceof Message.Batch batch && batch.stream() == stream) {
      accept(from, batch);
      if (transfer.isUnderWay()) {
        transfer.end();
        reconsider();
      }
    } else if (message instanceof Message.Mismatch mismatch && mismatch.stream() == stream) {
      resolve(from, mismatch);
    } else if (message instanceof Message.Trimmed trimmed && trimmed.stream() == stream) {
      upstream = Route.NONE;
      copy = new SnapshotReceiver(self, from, false);
    }
  }

  public void reconsider() {
    // A snapshot waits for room. Giving it up at once would free some, only to fill it again.
    if ((log.isFull() && copy == null) || log.isCongested() || self.standing.isRemoved()) {
      leave();
      return;
    }
    if (copy != null || transfer.isWorthFinishing()) {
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

  public void leave() {
    if (copy != null) {
      copy.abandon();
      copy = null;
    }
    if (source != null) {
      self.send(source, new Message.Cancel(stream));
      source = null;
    }
    upstream = Route.NONE;
    transfer.end();
  }

  private void notePiece(Peer from) {
    from.answered();
    transfer.notePiece();
    servedAt = self.clock.now();
    if (copy != null) {
      copy.notePiece();
    }
  }

  private void accept(Peer from, Message.Batch batch) {
    if (leftFork(from, batch.follows(), batch.tag(), batch.route())) {
      return;
    }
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
      onProgress.run();
    }
    if (batch.check() != null) {
      self.dataCheck.learn(batch.check());
    }
    // This log is now a prefix of the source's, so what is committed there is committed here (A5).
    log.commitTo(Gtid.min(batch.commit(), log.last()));
    servedAt = self.clock.now();
    from.offers(batch.route());
    self.learnTerm(batch.route().term());
    // Two members that pulled from each other would both stand still (S4).
    upstream = batch.route().passesThrough(self.id) ? Route.NONE : batch.route();
    if (!upstream().hops().isEmpty() && !batch.commit().isAfter(log.last())) {
      self.standing.caughtUp();
    }
  }

  private void resolve(Peer from, Message.Mismatch mismatch) {
    from.offers(mismatch.route());
    from.endsAt(mismatch.last());
    if (!mismatch.asked().equals(log.last())) {
      reopen();
      return;
    }
    if (leftFork(from, mismatch.floor(), mismatch.tag(), mismatch.route())) {
      return;
    }
    // A source that is merely behind, or that lost its unsynced tail, proves nothing dead (S2).
    if (mismatch.last().term() <= log.last().term()) {
      return;
    }
    Gtid keep = log.floor(mismatch.floor());
    // A later term can still be a dead branch (S3).
    if (!keep.isBefore(log.commit())) {
      rollBack(from, keep);
    } else if (mismatch.commit().isAfter(mismatch.floor())
        || self.doubt.wasUnanimous(mismatch.route().term())) {
      giveWay(from, mismatch.route());
    } else {
      shun();
    }
  }

  /** Deals with a source whose term is not this log's term of the same number, if it is one. */
  private boolean leftFork(Peer from, Gtid position, long tag, Route route) {
    if (!log.contains(position) || log.holds(position, tag)) {
      return false;
    }
    if (log.commit().term() >= position.term()) {
      giveWay(from, route);
    } else if (route.isCurrent(self.maxKnownTermId())) {
      rollBack(from, log.floor(new Gtid(position.term() - 1, Long.MAX_VALUE)));
    } else {
      shun();
    }
    return true;
  }

  /**
   * The source's log cannot be reconciled with what this member has committed, so the set has gone
   * back in time. Clients are at work on the side that has a primary, and so that side stays.
   */
  private void giveWay(Peer from, Route route) {
    from.offers(route);
    if (route.isCurrent(self.maxKnownTermId()) && !route.passesThrough(self.id)) {
      self.standing.strand();
      upstream = Route.NONE;
      copy = new SnapshotReceiver(self, from, true);
    } else {
      shun();
    }
  }

  private void rollBack(Peer from, Gtid keep) {
    self.note(
        Effects.Event.ROLLED_BACK,
        "Rolling back from " + log.last() + " to " + keep + " to follow " + self.nameOf(from));
    log.truncateAfter(keep);
    servedAt = self.clock.now();
    reopen();
  }

  private void continueCopy(SnapshotReceiver.Step step) {
    switch (step) {
      case IGNORED -> {}
      case ADVANCED -> onProgress.run();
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
      source.shun();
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
    List<Message.Acknowledgement> acknowledgements = logSender.acknowledgements();
    Gtid own = AcknowledgementRule.acknowledgeable(log);
    if (own != null) {
      acknowledgements.add(new Message.Acknowledgement(self.id, own, log.tag(own), ""));
    }
    self.send(source, new Message.Pull(stream, log.last(), credited, acknowledgements));
  }
}
