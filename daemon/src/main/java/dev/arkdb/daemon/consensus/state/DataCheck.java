package dev.arkdb.daemon.consensus.state;

import static dev.arkdb.daemon.log.stored.MemberNotes.Flag.DATA_DIFFERS;
import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.consensus.contract.DigestReport;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.data.RowsDigest;
import dev.arkdb.daemon.log.Member;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Compares this member's data with the others' (R9). The primary names a position that no member
 * has committed past. Each works out a digest of its rows as they are there, and judges itself.
 */
public final class DataCheck {
  /** The election timeouts from one check to the next, at the least. */
  private static final int PAUSE = 60;

  /** The pause is also so many times as long as the last check, so large sets pay no more. */
  private static final int REST = 200;

  private final Context self;
  private Message.@Nullable Check latest;
  private Message.@Nullable Digest own;
  private @Nullable RowsDigest work;
  private long startedAt;
  private long endedAt;
  private long judgedAt;

  DataCheck(Context self, long now) {
    this.self = self;
    startedAt = now;
    endedAt = now;
  }

  public Message.@Nullable Check latest() {
    return latest;
  }

  public Message.@Nullable Digest own() {
    return own;
  }

  public boolean differs() {
    return self.log.notes().has(DATA_DIFFERS);
  }

  /** Rows that are held for a digest keep their room, so a check waits on a disk that lacks it. */
  public boolean isDue() {
    return !self.clock.within(endedAt, PAUSE)
        && self.clock.now() - endedAt > REST * (endedAt - startedAt)
        && !self.log.isNearlyFull()
        && !isUnderWay();
  }

  /** For a primary. */
  public void start() {
    learn(new Message.Check(latest == null ? 1 : latest.serial() + 1, self.log.last()));
  }

  public void learn(Message.Check check) {
    if (latest != null && !check.isAfter(latest)) {
      return;
    }
    forget();
    latest = check;
    own = new Message.Digest(check, 0);
    startedAt = self.clock.now();
    endedAt = startedAt;
    self.log.whenCommitIs(check.position(), () -> work = new RowsDigest(self.data.committed()));
  }

  /** Lets go of the rows, and of what was found out about them. */
  public void forget() {
    if (work != null) {
      work.close();
      work = null;
    }
    latest = null;
    own = null;
  }

  /** Reads one page in each tick, which leaves most of the disk and the processor to clients. */
  public void tick() {
    if (own == null) {
      return;
    }
    if (work != null) {
      own = new Message.Digest(own.check(), work.proceed());
      if (own.hash() != 0) {
        work = null;
        endedAt = self.clock.now();
      }
    } else if (own.hash() == 0 && !self.log.commit().isBefore(own.check().position())) {
      own = null;
    } else if (own.hash() != 0 && self.clock.heartbeatDue(judgedAt)) {
      judgedAt = self.clock.now();
      judge(own);
    }
  }

  private void judge(Message.Digest digest) {
    long right = rightHash();
    if (right != 0 && differs() != (right != digest.hash())) {
      self.log.note(self.log.notes().with(DATA_DIFFERS, !differs()));
      if (differs()) {
        self.note(
            Effects.Event.DATA_DIFFERS,
            "This member's data at %s is not that of the others, so it stops serving. Rebuild it."
                .formatted(digest.check().position()));
      }
    }
  }

  /**
   * That of a majority of the voters. Failing that, the primary's, so that clients see one state.
   * It is 0 until there is one.
   */
  private long rightHash() {
    long common = commonHash();
    Peer primary = self.primary();
    return common != 0 || primary == null || self.clock.within(endedAt, 2) || isUnderWay()
        ? common
        : hashOf(primary.id);
  }

  private long commonHash() {
    for (Member voter : self.configuration().voters()) {
      long hash = hashOf(voter.id());
      if (hash != 0 && self.configuration().isMajority(id -> hashOf(id) == hash)) {
        return hash;
      }
    }
    return 0;
  }

  /** For a primary. It starts a new check if asked to, or if it knows of none. */
  public DigestReport report(boolean anew) {
    if (anew || latest == null) {
      start();
    }
    var hashes = new TreeMap<String, Long>();
    for (Member member : self.configuration().members()) {
      Message.Digest digest = digestOf(member.id());
      if (digest != null) {
        hashes.put(member.name(), digest.hash());
      }
    }
    return new DigestReport(requireNonNull(latest).position(), hashes, commonHash());
  }

  private boolean isUnderWay() {
    return self.configuration().members().stream()
        .map(member -> digestOf(member.id()))
        .anyMatch(digest -> digest != null && digest.hash() == 0);
  }

  private long hashOf(long id) {
    Message.Digest digest = digestOf(id);
    return digest == null ? 0 : digest.hash();
  }

  /** A member's answer to the latest check, or null if it has given none. */
  private Message.@Nullable Digest digestOf(long id) {
    Peer peer = self.peers.get(id);
    Message.Digest digest =
        id == self.id ? own : peer != null && peer.isHeard() ? peer.digest() : null;
    return digest != null && digest.check().equals(latest) ? digest : null;
  }
}
