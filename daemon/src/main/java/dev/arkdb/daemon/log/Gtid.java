package dev.arkdb.daemon.log;

import org.jspecify.annotations.Nullable;

/**
 * A position in the oplog. Each term begins at opid 0 and counts up without gaps. The founding
 * entry, 0.1, comes before any election.
 */
public record Gtid(long term, long opid) implements Comparable<Gtid> {
  /** The position of an empty log. */
  public static final Gtid ZERO = new Gtid(0, 0);

  public Gtid next() {
    return new Gtid(term, opid + 1);
  }

  public boolean isAfter(Gtid other) {
    return compareTo(other) > 0;
  }

  public boolean isBefore(Gtid other) {
    return compareTo(other) < 0;
  }

  /** Whether an entry here can come straight after {@code previous}. */
  public boolean canFollow(Gtid previous) {
    return term == previous.term ? opid == previous.opid + 1 : term > previous.term && opid == 0;
  }

  public static Gtid min(Gtid a, Gtid b) {
    return a.isAfter(b) ? b : a;
  }

  public static Gtid max(Gtid a, Gtid b) {
    return a.isAfter(b) ? a : b;
  }

  @Override
  public int compareTo(Gtid other) {
    return term == other.term ? Long.compare(opid, other.opid) : Long.compare(term, other.term);
  }

  /** Written out because the generated one is slow until the optimising compiler has seen it. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Gtid gtid && term == gtid.term && opid == gtid.opid;
  }

  @Override
  public int hashCode() {
    return Long.hashCode(31 * term + opid);
  }

  @Override
  public String toString() {
    return term + "." + opid;
  }
}
