package dev.arkdb.cli.data;

import dev.arkdb.cli.output.Nearest;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.CollectionInfo;
import java.util.List;
import java.util.Optional;

/** A collection needs no creating, so a slip in its name looks like a collection with no keys. */
final class MissingCollection {
  private MissingCollection() {}

  /** Says so on standard error, if the set has no collection of this name. */
  static void note(ArkClient ark, String name) {
    others(ark, name)
        .ifPresent(
            names ->
                Output.note(
                    "There is no collection "
                        + Words.quoted(name)
                        + "."
                        + suggestion(name, names).orElse(" \"ark collections\" lists them.")));
  }

  /** A sentence to add to a message, after a space, or else nothing. */
  static String hint(ArkClient ark, String name) {
    return others(ark, name).flatMap(names -> suggestion(name, names)).orElse("");
  }

  private static Optional<String> suggestion(String name, List<String> names) {
    return Nearest.of(name, names)
        .map(meant -> " Did you mean the collection " + Words.quoted(meant) + "?");
  }

  private static Optional<List<String>> others(ArkClient ark, String name) {
    try {
      List<String> names = ark.collections().stream().map(CollectionInfo::name).toList();
      return names.contains(name) ? Optional.empty() : Optional.of(names);
    } catch (ArkException cannotList) {
      // The hint is a courtesy, and must not turn the command's own result into a failure.
      return Optional.empty();
    }
  }
}
