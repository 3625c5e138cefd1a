package dev.arkdb.daemon.log;

/** Checks that stay on. A member that finds one broken stops, since its state cannot be trusted. */
public final class Invariant {
  private Invariant() {}

  public static void check(boolean holds, String rule) {
    if (!holds) {
      throw new IllegalStateException("Broken invariant: " + rule);
    }
  }
}
