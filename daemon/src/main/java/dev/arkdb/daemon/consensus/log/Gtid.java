package dev.arkdb.daemon.consensus.log;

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

  @Override
  public String toString() {
    return term + "." + opid;
  }
}
