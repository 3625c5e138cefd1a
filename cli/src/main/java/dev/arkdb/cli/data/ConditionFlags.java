package dev.arkdb.cli.data;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Version;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that make a write conditional. */
final class ConditionFlags {
  @Option(
      names = "--if-version",
      paramLabel = "GTID",
      description = "Only if the key has this version.")
  private @Nullable Version version;

  @Option(names = "--if-absent", description = "Only if the key does not exist.")
  private boolean absent;

  Condition condition() {
    if (version != null && absent) {
      throw CommandFailure.usage(
          "An absent key has no version. Give --if-version or --if-absent, not both.");
    }
    return version != null
        ? Condition.version(version)
        : absent ? Condition.ABSENT : Condition.NONE;
  }
}
