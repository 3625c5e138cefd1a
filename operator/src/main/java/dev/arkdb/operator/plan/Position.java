package dev.arkdb.operator.plan;

/** A GTID. */
public record Position(long term, long opid) implements Comparable<Position> {
  @Override
  public int compareTo(Position other) {
    return term != other.term ? Long.compare(term, other.term) : Long.compare(opid, other.opid);
  }

  @Override
  public String toString() {
    return term + "." + opid;
  }
}
