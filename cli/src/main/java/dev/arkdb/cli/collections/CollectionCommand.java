package dev.arkdb.cli.collections;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Settings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "collection",
    description = "Change the settings of a collection.",
    subcommands = CollectionCommand.Change.class,
    footer = "  ark collection set config --history")
public final class CollectionCommand {
  @Command(
      name = "set",
      description =
          "Change settings. Those that are not named stay. It needs the right \"settings\".",
      footer = {
        "  ark collection set config --history --keep-revisions 10000",
        "  ark collection set orders --write-concern two-sites"
      })
  static final class Change implements Runnable {
    @Parameters(index = "0", paramLabel = "NAME", description = "The collection.")
    private String name;

    @Option(
        names = "--history",
        negatable = true,
        description = "Number each change, and keep earlier values.")
    private @Nullable Boolean history;

    @Option(
        names = "--keep-revisions",
        paramLabel = "N",
        description = "Compact all but so many of the latest revisions. 0 keeps all, as at first.")
    private @Nullable Long kept;

    @Option(
        names = "--write-concern",
        paramLabel = "NAME",
        description = "Every write waits for this concern beside its own. \"\" takes it away.")
    private @Nullable String concern;

    @Mixin private FormatOption format;
    @Mixin private SetOptions set;

    @Override
    public void run() {
      if (history == null && kept == null && concern == null) {
        throw CommandFailure.usage(
            "Say what to change: --history, --keep-revisions or --write-concern.");
      } else if (kept != null && kept < 0) {
        throw CommandFailure.usage("--keep-revisions must be 0 or more.");
      }
      Settings change = history == null ? Settings.UNCHANGED : Settings.UNCHANGED.history(history);
      change = kept == null ? change : change.keepRevisions(kept);
      change = concern == null ? change : change.writeConcern(concern);
      try (ArkClient ark = set.connect()) {
        ark.collection(name).change(change);
      }
      format.print(Json.of("name", name), "Changed the settings of " + Words.quoted(name) + ".");
    }
  }
}
