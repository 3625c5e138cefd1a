package dev.arkdb.daemon.log;

/**
 * Something in the log is of a later release. Skipping it would corrupt the member, so it stops
 * (L3).
 */
public final class UnknownFeature extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UnknownFeature(String message) {
    super(message);
  }

  /** For a thing named by a phrase such as "an entry of an unknown kind". */
  public static UnknownFeature of(String what) {
    return new UnknownFeature(
        "This member met "
            + what
            + ", which a later release of Ark wrote. It stops rather than skip it, and nothing is"
            + " lost. Start it with the release that the other members run.");
  }
}
