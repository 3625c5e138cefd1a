package dev.arkdb.bench;

import java.time.Duration;
import java.util.Optional;
import picocli.CommandLine.Option;

/** How much is measured. */
final class Sizes {
  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Turns of each system. Default: ${DEFAULT-VALUE}.")
  int rounds = 3;

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "Failovers of each kind. Default: ${DEFAULT-VALUE}.")
  int trials = 10;

  @Option(names = "--keys", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  int keys = 30_000;

  @Option(
      names = "--large-keys",
      paramLabel = "N",
      description = "Keys in the part large. Default: ${DEFAULT-VALUE}.")
  int largeKeys = 2_000_000;

  @Option(
      names = "--cost-keys",
      paramLabel = "N",
      description = "The larger size in the part costs. Default: ${DEFAULT-VALUE}.")
  int costKeys = 200_000;

  @Option(
      names = "--seconds",
      paramLabel = "S",
      description = "The length of a measure. Default: ${DEFAULT-VALUE}.")
  private double seconds = 5;

  @Option(
      names = "--warm-up",
      paramLabel = "S",
      description = "Load before the first measure. Default: ${DEFAULT-VALUE}.")
  private double warmUpSeconds = 45;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Writes a second for the tail. Default: half the better peer's peak.")
  int rate;

  @Option(
      names = "--share-cores",
      description = "Under overload, leave the load generator on the members' cores.")
  boolean shareCores;

  Duration window() {
    return Duration.ofMillis((long) (seconds * 1_000));
  }

  Duration warmUp() {
    return Duration.ofMillis((long) (warmUpSeconds * 1_000));
  }

  /** What is wrong with them, if anything. */
  Optional<String> fault() {
    if (rounds < 1 || trials < 1 || trials > 100) {
      return Optional.of("--rounds must be at least 1, and --trials from 1 to 100.");
    }
    if (keys < 2_000 || keys > 10_000_000) {
      return Optional.of("--keys must be from 2000 to 10000000.");
    }
    if (largeKeys < 10_000 || largeKeys > 10_000_000 || largeKeys % LargeData.KEYS_PER_BATCH != 0) {
      return Optional.of("--large-keys must be a multiple of 100 from 10000 to 10000000.");
    }
    if (costKeys < 10_000 || costKeys > 2_000_000 || costKeys % 10_000 != 0) {
      return Optional.of("--cost-keys must be a multiple of 10000, up to 2000000.");
    }
    if (!(seconds >= 0.1 && seconds <= 120 && warmUpSeconds >= 0 && warmUpSeconds <= 240)) {
      return Optional.of("--seconds must be from 0.1 to 120, and --warm-up from 0 to 240.");
    }
    return rate < 0 || rate > 1_000_000
        ? Optional.of("--rate must be from 1 to 1000000.")
        : Optional.empty();
  }
}
