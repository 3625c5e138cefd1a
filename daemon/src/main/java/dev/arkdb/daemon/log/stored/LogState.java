package dev.arkdb.daemon.log.stored;

import static dev.arkdb.daemon.log.Invariant.check;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The vote, the notes, the shape of the log and its uncommitted tail. Every {@link Storage} keeps
 * one and passes each change through it, so the real store and the simulated one cannot disagree on
 * what a change means. Only its storage may call {@link #apply}.
 */
public final class LogState {
  private final TreeMap<Long, Gtid> termEnds = new TreeMap<>();
  private final TreeMap<Long, Long> tags;
  private final Tail tail = new Tail();
  private MemberNotes notes;
  private long maxVotedTermId;
  private Gtid commit;
  private Gtid last;
  private @Nullable Entry committedConfiguration;
  private @Nullable Entry latestConfiguration;

  public LogState(long maxVotedTermId, LogSummary history, List<Entry> tail) {
    this(maxVotedTermId, MemberNotes.NONE, history, tail);
  }

  public LogState(long maxVotedTermId, MemberNotes notes, LogSummary history, List<Entry> tail) {
    this.notes = notes;
    tags = new TreeMap<>(history.tags());
    history.termEnds().forEach(end -> termEnds.put(end.term(), end));
    commit = history.commit();
    last = commit;
    committedConfiguration = history.configuration();
    latestConfiguration = committedConfiguration;
    this.maxVotedTermId = Math.max(maxVotedTermId, commit.term());
    tail.forEach(this::append);
  }

  /** The state after a snapshot has replaced the log. */
  public LogState replacedBy(LogSummary history) {
    return new LogState(maxVotedTermId, notes, history, List.of());
  }

  /** Returns the entries that left the tail: those committed, or those rolled back. */
  public List<Entry> apply(Change change) {
    if (change instanceof Change.Append append) {
      append(append.entry());
    } else if (change instanceof Change.Commit upTo) {
      return advanceCommit(upTo.upTo());
    } else if (change instanceof Change.TruncateAfter truncate) {
      return truncateAfter(truncate.last());
    } else if (change instanceof Change.Vote vote) {
      maxVotedTermId = Math.max(maxVotedTermId, vote.term());
    } else if (change instanceof Change.Note note) {
      notes = note.notes();
    }
    return List.of();
  }

  private void append(Entry entry) {
    check(entry.gtid().canFollow(last), "the log has no gaps");
    last = entry.gtid();
    tail.add(entry);
    termEnds.put(last.term(), last);
    // A member that holds an entry of a term must not help elect a second primary of that term
    // (E2).
    maxVotedTermId = Math.max(maxVotedTermId, last.term());
    if (entry.body() instanceof Configuration) {
      latestConfiguration = entry;
    } else if (entry.body() instanceof Entry.NoOp opening && opening.tag() != 0) {
      tags.put(last.term(), opening.tag());
    }
  }

  private List<Entry> advanceCommit(Gtid upTo) {
    check(contains(upTo) && !upTo.isBefore(commit), "the commit point advances along the log");
    commit = upTo;
    List<Entry> committed = tail.removeThrough(upTo);
    for (Entry entry : committed) {
      if (entry.body() instanceof Configuration) {
        committedConfiguration = entry;
      }
    }
    return committed;
  }

  private List<Entry> truncateAfter(Gtid keep) {
    check(contains(keep) && !keep.isBefore(commit), "nothing committed is rolled back");
    List<Entry> removed = tail.removeAfter(keep);
    last = keep;
    termEnds.tailMap(keep.term()).clear();
    tags.tailMap(keep.term(), false).clear();
    if (!keep.equals(Gtid.ZERO)) {
      termEnds.put(keep.term(), keep);
    }
    latestConfiguration = committedConfiguration;
    for (Entry entry : tail()) {
      if (entry.body() instanceof Configuration) {
        latestConfiguration = entry;
      }
    }
    return removed;
  }

  public long maxVotedTermId() {
    return maxVotedTermId;
  }

  public MemberNotes notes() {
    return notes;
  }

  public Gtid last() {
    return last;
  }

  public Gtid commit() {
    return commit;
  }

  /** The latest configuration, committed or not: one applies as soon as it is appended (M2). */
  public Configuration configuration() {
    return latestConfiguration == null
        ? Configuration.NONE
        : (Configuration) latestConfiguration.body();
  }

  public Gtid configurationGtid() {
    return latestConfiguration == null ? Gtid.ZERO : latestConfiguration.gtid();
  }

  /** Whether the log has, or had before it was trimmed, this entry. */
  public boolean contains(Gtid gtid) {
    Gtid end = termEnds.get(gtid.term());
    return gtid.equals(Gtid.ZERO) || (end != null && gtid.opid() >= 0 && !gtid.isAfter(end));
  }

  /** The {@link Entry.NoOp#tag} of a term in this log, or 0. */
  public long tag(long term) {
    return tags.getOrDefault(term, 0L);
  }

  /** Whether another log has this log's entry, and not merely one with the same GTID (R7). */
  public boolean sharesWith(LogSummary other, Gtid own) {
    return own.equals(Gtid.ZERO)
        || (other.contains(own) && other.tag(own.term()) == tag(own.term()));
  }

  /** The last entry that this log shares with another, or ZERO. */
  public Gtid lastSharedWith(LogSummary other) {
    Gtid shared = Gtid.ZERO;
    for (Gtid end : other.termEnds()) {
      Gtid own = floor(end);
      shared = sharesWith(other, own) ? Gtid.max(shared, own) : shared;
    }
    return shared;
  }

  /** The last entry of this log that is not after {@code gtid}. */
  public Gtid floor(Gtid gtid) {
    var end = termEnds.floorEntry(gtid.term());
    return end == null ? Gtid.ZERO : Gtid.min(gtid, end.getValue());
  }

  /** The position so many entries before the commit point, or ZERO. */
  public Gtid beforeCommit(long entries) {
    long left = entries;
    for (Gtid termEnd : termEnds.headMap(commit.term(), true).descendingMap().values()) {
      Gtid end = Gtid.min(termEnd, commit);
      if (left <= end.opid()) {
        return new Gtid(end.term(), end.opid() - left);
      }
      left -= end.opid() + 1;
    }
    return Gtid.ZERO;
  }

  public LogSummary history() {
    var ends = new ArrayList<>(termEnds.headMap(commit.term()).values());
    if (!commit.equals(Gtid.ZERO)) {
      ends.add(commit);
    }
    return new LogSummary(ends, tags.headMap(commit.term(), true), committedConfiguration);
  }

  /** A copy of the uncommitted entries. */
  public List<Entry> tail() {
    return tail.after(commit, Long.MAX_VALUE);
  }

  /** A copy of the uncommitted entries up to a position. */
  public List<Entry> tailThrough(Gtid position) {
    return tail.through(position);
  }

  /** Uncommitted entries after a position: as many as fit in the weight, and at least one. */
  public List<Entry> tailAfter(Gtid after, long maxWeight) {
    return tail.after(after, maxWeight);
  }

  /** The last of the first uncommitted entries that fit in the weight, or else the very first. */
  public Gtid tailEnd(long maxWeight) {
    if (tail.weight() <= maxWeight) {
      return last;
    }
    List<Entry> first = tail.after(commit, maxWeight);
    return first.get(first.size() - 1).gtid();
  }

  public long tailWeight() {
    return tail.weight();
  }
}
