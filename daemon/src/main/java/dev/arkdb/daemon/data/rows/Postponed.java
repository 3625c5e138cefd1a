package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import java.util.List;

/** Ends an evaluation that can succeed later. Unlike a rejection, it is not logged. */
public final class Postponed extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The rows to settle before the command is evaluated again. With none, it is refused for now. */
  public final transient List<Bytes> rows;

  /** The feature level that it waits for, or 0. */
  public final int level;

  private Postponed(String cause, List<Bytes> rows, int level) {
    super(cause, null, false, false);
    this.rows = rows;
    this.level = level;
  }

  public static Postponed untilSettled(List<Bytes> rows) {
    return new Postponed("", rows, 0);
  }

  public static Postponed untilDeletionsEnd() {
    return new Postponed(
        "The set is still removing the keys of a large lease or range, and this write has to wait"
            + " for that. Nothing was written. Try again.",
        List.of(),
        0);
  }

  /** The limit is a sentence about what holds below that level. */
  public static Postponed untilUpgraded(String limit) {
    return new Postponed(limit, List.of(), ImpliedChanges.LEVEL);
  }
}
