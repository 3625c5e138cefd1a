package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import picocli.CommandLine.Option;

/** The flag --raise-revision, for a machine whose clock is no measure of the lost revisions. */
final class RaiseOption {
  private static final long MOST = 1_000_000_000_000_000L;

  @Option(
      names = "--raise-revision",
      paramLabel = "N",
      description =
          "Have revisions jump by N at the least. They jump past the lost ones anyway, unless the"
              + " clock is behind.")
  private long by;

  long by() {
    return checked(by);
  }

  static long checked(long by) {
    if (by < 0 || by > MOST) {
      throw CommandFailure.usage("--raise-revision must be from 0 to " + MOST + ".");
    }
    return by;
  }
}
