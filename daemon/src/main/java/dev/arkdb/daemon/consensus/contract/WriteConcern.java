package dev.arkdb.daemon.consensus.contract;

import java.util.List;
import java.util.stream.Collectors;

/** Who must hold a write, synced, before it is confirmed. */
public sealed interface WriteConcern {
  WriteConcern MAJORITY = new Majority();

  /** Committed: never lost while a majority of the voters keep their disks. */
  record Majority() implements WriteConcern {
    @Override
    public String toString() {
      return "majority";
    }
  }

  /** Held by so many members, voters or not. */
  record Count(int members) implements WriteConcern {
    @Override
    public String toString() {
      return Integer.toString(members);
    }
  }

  /** Defined by the configuration. */
  record Named(String name) implements WriteConcern {
    @Override
    public String toString() {
      return name;
    }
  }

  /** Each of several, as when a collection adds its own to a client's. */
  record All(List<WriteConcern> parts) implements WriteConcern {
    @Override
    public String toString() {
      return parts.stream().map(WriteConcern::toString).collect(Collectors.joining(" and "));
    }
  }

  /** Anything that is neither a number nor "majority" is a name. Empty text means "majority". */
  static WriteConcern parse(String text) {
    if (text.isEmpty() || text.equals("majority")) {
      return MAJORITY;
    }
    boolean number = text.length() <= 9 && text.chars().allMatch(c -> c >= '0' && c <= '9');
    return number ? new Count(Integer.parseInt(text)) : new Named(text);
  }
}
