package dev.arkdb.cli.storage;

import dev.arkdb.cli.CommandFailure;
import picocli.CommandLine.Option;

/** The flag --raise-revision, of the commands after which writes may be missing. */
final class RaiseOption {
  private static final long MOST = 1_000_000_000_000_000L;

  @Option(
      names = "--raise-revision",
      paramLabel = "N",
      description =
          "Add N to the revision of each collection with history, and give up that history. Clients"
              + " that remember a later revision, as Kubernetes does, then read afresh. Give more"
              + " than the writes that may be lost, such as 1000000000.")
  private long by;

  long by() {
    if (by < 0 || by > MOST) {
      throw new CommandFailure(
          CommandFailure.USAGE, "--raise-revision must be from 0 to " + MOST + ".");
    }
    return by;
  }
}
