package dev.arkdb.daemon.data.reads;

/** A read has asked for a revision that the collection cannot show. The message says why. */
public final class NoSuchRevision extends RuntimeException {
  public static final String NO_HISTORY =
      "The collection keeps no history. Turn it on with `ark collection set NAME --history`.";

  private static final long serialVersionUID = 1;

  /** Where the revision lies. */
  public enum Kind {
    NO_HISTORY,
    GONE,
    FUTURE
  }

  public final Kind kind;

  /** If it is gone, the next revision that can be read. */
  public final long next;

  private NoSuchRevision(Kind kind, long next, String message) {
    super(message, null, false, false);
    this.kind = kind;
    this.next = next;
  }

  static NoSuchRevision noHistory() {
    return new NoSuchRevision(Kind.NO_HISTORY, 0, NO_HISTORY);
  }

  static NoSuchRevision compacted(long revision, long oldest) {
    String message = "Revision %s has been compacted. The oldest that can be read is %s.";
    return new NoSuchRevision(Kind.GONE, oldest, message.formatted(revision, oldest));
  }

  static NoSuchRevision skipped(long revision, long next) {
    String message =
        "The set went back in time before revision %s, as at a restore, and went on at %s. Read the"
            + " data afresh.";
    return new NoSuchRevision(Kind.GONE, next, message.formatted(revision, next));
  }

  static NoSuchRevision future(long revision, long latest) {
    String message = "There is no revision %s yet. The latest is %s.";
    return new NoSuchRevision(Kind.FUTURE, 0, message.formatted(revision, latest));
  }
}
