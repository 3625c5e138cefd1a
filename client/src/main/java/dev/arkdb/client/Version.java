package dev.arkdb.client;

import dev.arkdb.api.v1.Gtid;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A position in the oplog, written "term.opid". A value's version is the write that set it. */
public record Version(long term, long opid) implements Comparable<Version> {
  /** Before every write. A watch after it sees the whole history, if none has been trimmed. */
  public static final Version START = new Version(0, 0);

  private static final Pattern FORM = Pattern.compile("([0-9]{1,18})\\.([0-9]{1,18})");

  /** Reads what {@link #toString} wrote. */
  public static Version parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "\"" + text + "\" is not a GTID. Write TERM.OPID, such as 3.17.");
    }
    return new Version(Long.parseLong(parts.group(1)), Long.parseLong(parts.group(2)));
  }

  public static Version of(Gtid gtid) {
    return new Version(gtid.getTerm(), gtid.getOpid());
  }

  public Gtid toGtid() {
    return Gtid.newBuilder().setTerm(term).setOpid(opid).build();
  }

  @Override
  public int compareTo(Version other) {
    return term != other.term ? Long.compare(term, other.term) : Long.compare(opid, other.opid);
  }

  @Override
  public String toString() {
    return term + "." + opid;
  }
}
