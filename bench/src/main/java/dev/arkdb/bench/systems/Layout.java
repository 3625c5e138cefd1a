package dev.arkdb.bench.systems;

/** How many connections a client makes, and whether to the leader or to each member in turn. */
public record Layout(int connections, boolean leaderOnly) {
  public static final Layout ONE = new Layout(1, true);

  @Override
  public String toString() {
    return connections + (leaderOnly ? " to the leader" : " across the members");
  }
}
