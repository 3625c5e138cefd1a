package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import org.jspecify.annotations.Nullable;

/** Ends an evaluation. Nothing of it is kept. */
public final class Rejected extends RuntimeException {
  private static final long serialVersionUID = 1;

  public final Write.Reason reason;
  public final transient @Nullable Row found;

  public Rejected(Write.Reason reason) {
    this(reason, null);
  }

  public Rejected(Write.Reason reason, @Nullable Row found) {
    super(null, null, false, false);
    this.reason = reason;
    this.found = found;
  }

  public static void unless(boolean allowed, Write.Reason reason) {
    if (!allowed) {
      throw new Rejected(reason);
    }
  }
}
