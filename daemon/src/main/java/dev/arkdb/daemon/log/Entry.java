package dev.arkdb.daemon.log;

import java.util.List;

/** One record of the oplog. */
public record Entry(Gtid gtid, Body body) {
  private static final int OVERHEAD = 128;

  /** What an entry does. */
  public sealed interface Body permits NoOp, Write, Configuration {}

  /** Opens a term. Entries inherited from older terms commit with it. */
  public record NoOp() implements Body {}

  public List<Write.Mutation> mutations() {
    return body instanceof Write write ? write.mutations() : List.of();
  }

  /** About how much memory the entry takes. Every byte bound of the protocol counts this. */
  public int weight() {
    int weight = OVERHEAD;
    if (body instanceof Write write) {
      weight += write.results().size() * 32;
      for (Write.Mutation mutation : write.mutations()) {
        Bytes value = mutation.value();
        weight += OVERHEAD + mutation.key().size() + (value == null ? 0 : value.size());
      }
    } else if (body instanceof Configuration configuration) {
      weight += configuration.everyone().size() * 4 * OVERHEAD;
    }
    return weight;
  }
}
