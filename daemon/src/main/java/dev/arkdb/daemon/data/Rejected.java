package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import org.jspecify.annotations.Nullable;

/** Ends an evaluation. Nothing of it is kept. */
final class Rejected extends RuntimeException {
  private static final long serialVersionUID = 1;

  final Write.Reason reason;
  final transient @Nullable Row found;

  Rejected(Write.Reason reason) {
    this(reason, null);
  }

  Rejected(Write.Reason reason, @Nullable Row found) {
    super(null, null, false, false);
    this.reason = reason;
    this.found = found;
  }

  static void unless(boolean allowed, Write.Reason reason) {
    if (!allowed) {
      throw new Rejected(reason);
    }
  }
}
