package dev.arkdb.daemon.consensus.messages;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.History;
import dev.arkdb.daemon.log.Row;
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
      boolean receiving)
      implements Message {}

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
  record BallotRequest(long round, long term, Gtid last, long namedInTerm) implements Message {}

  /** What a member can say to a candidate. */
  enum Verdict {
    NO,
    YES,
    VETO
  }

  /** The answer to a {@link BallotRequest}. */
  record Ballot(long round, Verdict verdict, long maxKnownTermId, Gtid last) implements Message {}

  /** The primary names its successor. */
  record TakeOver(long term) implements Message {}

  /** The primary asks whether the receiver has voted in a later term. */
  record Confirm(long term, long round) implements Message {}

  /** It has not. */
  record Confirmed(long term, long round) implements Message {}

  /**
   * The member had this entry on disk before it voted in any later term.
   *
   * @param address what leads to the process that said so. Its source fills that in (M8), and a
   *     source of level 1 leaves it out.
   */
  record Acknowledgement(long member, Gtid gtid, String address) {}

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
        marked.add(own ? new Acknowledgement(sender, ack.gtid(), address) : ack);
      }
      return new Pull(stream, last, synced, marked);
    }
  }

  /** The source's next entries, possibly none. */
  record Batch(long stream, Gtid follows, List<Entry> entries, Gtid commit, Route route)
      implements Data {}

  /** The source lacks {@code asked}. Its last entry before that is {@code floor}. */
  record Mismatch(long stream, Gtid asked, Gtid floor, Gtid last, Route route) implements Data {}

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
   */
  record SnapshotPart(
      long request,
      Gtid follows,
      List<Entry> entries,
      List<Row> rows,
      @Nullable Bytes next,
      Gtid commit,
      @Nullable History history)
      implements Data {}
}
