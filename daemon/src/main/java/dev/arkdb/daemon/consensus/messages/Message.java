package dev.arkdb.daemon.consensus.messages;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.LogSummary;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What members say to each other. Any message may be lost, late, repeated or out of order. */
public sealed interface Message {
  /**
   * The log and snapshots, as a source sends them. These may be long, so they wait their turn on a
   * link, in order, and every other message passes them (S7).
   */
  sealed interface Data extends Message {}

  /** A piece of a long {@link Data} message has arrived, and more is to come. */
  record Piece() implements Message {}

  /**
   * Says how the sender stands. Its positions guide choices and are never counted (A3).
   *
   * @param stamp the asker's clock, echoed in the reply to measure the round trip
   * @param source whom it pulls from, or 0
   * @param fit whether it could take over as primary
   * @param resting whether it was lately asked to step down, and so waives its priority
   * @param receiving whether a long message from its source is arriving, piece by piece, or its
   *     storage is working off a backlog
   * @param differs whether its data was found to differ from the other members'
   * @param spareBytes what its disk can take before it is nearly full
   */
  record Heartbeat(
      long stamp,
      boolean reply,
      long maxKnownTermId,
      Gtid last,
      Gtid commit,
      Route route,
      long source,
      boolean fit,
      boolean resting,
      boolean receiving,
      @Nullable Plea plea,
      @Nullable Digest digest,
      boolean differs,
      long spareBytes)
      implements Message {}

  /**
   * What a member that went back in time, or has seen the set do so, needs of a primary.
   *
   * @param id random, and drawn anew with each start and each finding
   */
  record Plea(long id, boolean inDoubt, Loss loss) {}

  /** A process has begun below this count, which an earlier one at its address had reached (R2). */
  record WentBack(long process, long count) implements Message {}

  /**
   * The primary's answer to a {@link Plea}, which is over once the member has this entry (R4).
   *
   * @param unanimous whether every voter elected it, as the holder of the latest log (R5)
   */
  record Vouch(long plea, Gtid entry, long tag, boolean unanimous) implements Message {}

  /** The primary wants every member's digest of the data at this position (R9). */
  record Check(long serial, Gtid position) {
    public boolean isAfter(Check other) {
      return position.equals(other.position)
          ? serial > other.serial
          : position.isAfter(other.position);
    }
  }

  /** A member's answer to a {@link Check}. The hash is 0 while it is being worked out. */
  record Digest(Check check, long hash) {}

  /** Sent in the name of a member whose address is now held by another disk or another set. */
  record Stranger() implements Message {}

  /** Stands for a message that carries a part of the log which only a later release can read. */
  record Unreadable(String complaint) implements Message {}

  /** From the primary, to one that is not in the configuration. */
  record Removed() implements Message {}

  /**
   * Asks for a ballot.
   *
   * @param term 0 in the speculative round
   * @param namedInTerm the term of the primary that named the candidate as successor, or 0
   */
  record BallotRequest(long round, long term, Gtid last, Gtid commit, long tag, long namedInTerm)
      implements Message {}

  /** What a member can say to a candidate. */
  enum Verdict {
    NO,
    YES,
    VETO,
    /** A yes that counts only if every voter says yes (R3, R5, R8). */
    YES_IN_DOUBT;

    public boolean isYes() {
      return this == YES || this == YES_IN_DOUBT;
    }
  }

  /**
   * The answer to a {@link BallotRequest}.
   *
   * @param tag that of the commit point's term
   */
  record Ballot(
      long round,
      Verdict verdict,
      long maxKnownTermId,
      Gtid last,
      Gtid commit,
      long tag,
      @Nullable Plea plea)
      implements Message {}

  /** The primary names its successor. */
  record TakeOver(long term) implements Message {}

  /** The primary asks whether the receiver has voted in a later term. */
  record Confirm(long term, long round) implements Message {}

  /** It has not. */
  record Confirmed(long term, long round) implements Message {}

  /**
   * The member had this entry on disk before it voted in any later term.
   *
   * @param address what leads to the process that said so. Its source fills that in (M8).
   */
  record Acknowledgement(long member, Gtid gtid, long tag, String address) {}

  /**
   * Opens a stream of entries after {@code last}, or keeps the open one going.
   *
   * @param synced entries up to here no longer count against the stream's window
   */
  record Pull(long stream, Gtid last, Gtid synced, List<Acknowledgement> acknowledgements)
      implements Message {
    /** This pull, with the sender's own acknowledgement marked with the sender's address. */
    public Pull from(long sender, String address) {
      var marked = new ArrayList<Acknowledgement>(acknowledgements.size());
      for (Acknowledgement ack : acknowledgements) {
        boolean own = ack.member() == sender;
        marked.add(own ? new Acknowledgement(sender, ack.gtid(), ack.tag(), address) : ack);
      }
      return new Pull(stream, last, synced, marked);
    }
  }

  /**
   * The source's next entries, possibly none.
   *
   * @param tag that of the term of {@code follows}
   * @param check the latest that the source has heard of
   */
  record Batch(
      long stream,
      Gtid follows,
      long tag,
      List<Entry> entries,
      Gtid commit,
      Route route,
      @Nullable Check check)
      implements Data {}

  /** The source lacks {@code asked}. Its last entry before that is {@code floor}, with this tag. */
  record Mismatch(
      long stream, Gtid asked, Gtid floor, long tag, Gtid last, Gtid commit, Route route)
      implements Data {}

  /** The source no longer has the entries that a stream or a snapshot request needs. */
  record Trimmed(long stream) implements Data {}

  /** The receiver of a stream has left it. */
  record Cancel(long stream) implements Message {}

  /**
   * Asks for the next part of a snapshot.
   *
   * @param after the last entry received, or null at the start
   * @param from the next key wanted, or null once all rows have come
   */
  record SnapshotRequest(long request, @Nullable Gtid after, @Nullable Bytes from)
      implements Message {}

  /**
   * Rows as they were at some time up to {@code commit}, and committed entries.
   *
   * @param history of the log up to {@code commit}; set once no rows are left
   * @param origin changes when the source's data may have been replaced by that of another log
   */
  record SnapshotPart(
      long request,
      Gtid follows,
      List<Entry> entries,
      List<Row> rows,
      @Nullable Bytes next,
      Gtid commit,
      @Nullable LogSummary history,
      long origin)
      implements Data {}
}
