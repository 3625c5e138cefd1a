package dev.arkdb.daemon.simulation;

import java.util.function.Supplier;

/** A named invariant that did not hold. */
public final class Violation extends RuntimeException {
  private Violation(String message) {
    super(message);
  }

  public static void unless(boolean holds, String invariant, Supplier<String> detail) {
    if (!holds) {
      throw new Violation(invariant + ": " + detail.get().replace("\0", "\\0"));
    }
  }
}
