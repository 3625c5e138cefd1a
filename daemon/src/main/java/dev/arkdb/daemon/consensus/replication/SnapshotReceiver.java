package dev.arkdb.daemon.consensus.replication;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a snapshot, a part at a time (S5). The source freezes nothing: its rows are of whatever
 * age they have when read, and the entries that come with them, replayed to the age of the newest
 * row, make all agree.
 */
final class SnapshotReceiver {
  enum Step {
    IGNORED,
    ADVANCED,
    INSTALLED,
    FAILED
  }

  private enum Awaiting {
    PART,
    ROOM_FOR_MORE,
    INSTALLATION
  }

  /** In election timeouts. */
  private static final int WAIT_FOR_ROOM = 30;

  private final Context self;
  private final Peer source;
  private final boolean givingWay;
  private long origin;
  private Storage.@Nullable Snapshot snapshot;
  private Message.SnapshotRequest request;
  private Gtid newestRow = Gtid.ZERO;
  private @Nullable LogSummary goal;
  private Awaiting awaiting = Awaiting.PART;
  private long askedAt;
  private long servedAt;

  /** A member that gives way takes the snapshot even if its own log is longer (R8). */
  SnapshotReceiver(Context self, Peer source, boolean givingWay) {
    this.givingWay = givingWay;
    this.self = self;
    this.source = source;
    self.note(Effects.Event.COPYING_SNAPSHOT, "Copying a snapshot from " + self.nameOf(source));
    request = new Message.SnapshotRequest(self.random.nextLong(), null, Bytes.EMPTY);
    servedAt = self.clock.now();
    ask();
  }

  /** Asks again for a part that is late. Returns false when it is time to give up on the source. */
  boolean keepGoing() {
    // A copy that has filled the disk frees it again. The set's history gives way in the meantime.
    if (awaiting != Awaiting.PART) {
      return !self.log.isFull() || self.clock.within(servedAt, WAIT_FOR_ROOM);
    }
    if (!self.clock.within(askedAt, 0.5)) {
      ask();
    }
    return self.clock.within(servedAt, 5);
  }

  /** A part that is still arriving is not asked for again. */
  void notePiece() {
    askedAt = self.clock.now();
    servedAt = askedAt;
  }

  Step receive(Message message) {
    if (awaiting != Awaiting.PART) {
      return Step.IGNORED;
    }
    if (message instanceof Message.SnapshotPart part && part.request() == request.request()) {
      return add(part);
    }
    boolean refused =
        message instanceof Message.Trimmed trimmed && trimmed.stream() == request.request();
    return refused ? Step.FAILED : Step.IGNORED;
  }

  void abandon() {
    if (snapshot != null) {
      snapshot.abandon();
    }
  }

  private Step add(Message.SnapshotPart part) {
    if (snapshot == null) {
      snapshot = self.log.storage().beginSnapshot(part.follows());
      origin = part.origin();
    } else if (part.origin() != origin) {
      // The source may have gone back in time, and its parts may be of two logs (R7).
      return Step.FAILED;
    }
    servedAt = self.clock.now();
    if (goal == null) {
      // A source that restarts can fall back to an earlier commit point than the rows it has sent.
      newestRow = Gtid.max(newestRow, part.commit());
      goal = newestRow.isAfter(part.commit()) ? null : part.history();
    }
    // Later entries are left to the stream, which is quicker, and so gains on a busy primary.
    LogSummary end = goal;
    List<Entry> entries =
        part.entries().stream()
            .filter(entry -> end == null || !entry.gtid().isAfter(end.commit()))
            .toList();
    snapshot.add(part.rows(), entries);
    Gtid after = entries.isEmpty() ? part.follows() : entries.get(entries.size() - 1).gtid();
    if (end != null && after.equals(end.commit())) {
      if (!after.isAfter(self.log.last()) && !givingWay) {
        return Step.FAILED;
      }
      if (!self.log.storage().log().sharesWith(end, self.log.commit())) {
        if (!source.route().isCurrent(self.maxKnownTermId())) {
          return Step.FAILED;
        }
        self.doubt.found(Loss.CERTAIN);
      }
      awaiting = Awaiting.INSTALLATION;
      return Step.ADVANCED;
    }
    // A source that has fallen back may need this very member before it can commit that far again.
    if (part.next() == null && (end == null || part.commit().isBefore(end.commit()))) {
      return Step.FAILED;
    }
    request = new Message.SnapshotRequest(self.random.nextLong(), after, part.next());
    awaiting = Awaiting.ROOM_FOR_MORE;
    return Step.ADVANCED;
  }

  /** Goes on once the disk has done its share, and has room. */
  Step proceed() {
    if (awaiting == Awaiting.ROOM_FOR_MORE && requireNonNull(snapshot).takesMore()) {
      awaiting = Awaiting.PART;
      servedAt = self.clock.now();
      ask();
    } else if (awaiting == Awaiting.INSTALLATION
        && self.log.install(requireNonNull(snapshot), requireNonNull(goal))) {
      self.dataCheck.forget();
      self.note(Effects.Event.INSTALLED_SNAPSHOT, "Installed a snapshot at " + self.log.last());
      return Step.INSTALLED;
    }
    return Step.IGNORED;
  }

  private void ask() {
    askedAt = self.clock.now();
    self.send(source, request);
  }
}
