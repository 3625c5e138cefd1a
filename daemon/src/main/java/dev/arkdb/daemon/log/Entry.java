package dev.arkdb.daemon.log;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One record of the oplog. Two are equal if their positions and their bodies are. */
public final class Entry {
  /** The feature level from which entries have a time, a caller and deeds. */
  public static final int SIGNED = 4;

  private static final int OVERHEAD = 128;

  /** What an entry does. */
  public sealed interface Body permits NoOp, Write, Configuration {}

  /**
   * Changes no data. Each term opens with one, and entries inherited from older terms commit with
   * it.
   *
   * @param tag in the one that opens a term, a random number. A set that went back in time may use
   *     the term again, but not its tag (R7). It is 0 below feature level 4.
   */
  public record NoOp(long tag) implements Body {
    public NoOp() {
      this(0);
    }
  }

  private final Gtid gtid;
  private final Body body;
  private final long time;
  private final String caller;
  private final int weight;

  /** Two threads that race to set it find the same bytes. */
  private @Nullable Bytes encoded;

  public Entry(Gtid gtid, Body body) {
    this(gtid, body, 0, "");
  }

  public Entry(Gtid gtid, Body body, long time, String caller) {
    this.gtid = gtid;
    this.body = body;
    this.time = time;
    this.caller = caller;
    weight = weigh(body) + caller.length();
  }

  /** When the primary logged it, in milliseconds since 1970, or 0. No safety rule reads this. */
  public long time() {
    return time;
  }

  /** Who asked for it. It is empty for a caller with no name, and for the set's own entries. */
  public String caller() {
    return caller;
  }

  public Gtid gtid() {
    return gtid;
  }

  public Body body() {
    return body;
  }

  public List<Write.Mutation> mutations() {
    return body instanceof Write write ? write.mutations() : List.of();
  }

  /**
   * About how much memory the entry takes, without its encoded form. Every byte bound of the
   * protocol counts this.
   */
  public int weight() {
    return weight;
  }

  /** The bytes that serve the journal, the oplog and the peers. They are made at most once. */
  public Bytes encoded(Function<Entry, Bytes> encoder) {
    Bytes bytes = encoded;
    if (bytes == null) {
      bytes = encoder.apply(this);
      encoded = bytes;
    }
    return bytes;
  }

  private static int weigh(Body body) {
    int weight = OVERHEAD;
    if (body instanceof Write write) {
      for (Write.Result result : write.results()) {
        weight += result.weight();
      }
      for (Write.Mutation mutation : write.mutations()) {
        weight += mutation.weight();
      }
      for (Write.Deed deed : write.deeds()) {
        weight += deed.weight();
      }
    } else if (body instanceof Configuration configuration) {
      weight += configuration.everyone().size() * 4 * OVERHEAD;
    }
    return weight;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Entry entry && gtid.equals(entry.gtid) && body.equals(entry.body);
  }

  @Override
  public int hashCode() {
    return gtid.hashCode();
  }

  @Override
  public String toString() {
    return "Entry[gtid=" + gtid + ", body=" + body + "]";
  }
}
