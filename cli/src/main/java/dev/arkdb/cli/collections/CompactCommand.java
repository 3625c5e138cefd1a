package dev.arkdb.cli.collections;

import dev.arkdb.cli.data.RevisionNumber;
import dev.arkdb.cli.data.WriteFlags;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "compact",
    description = "Give up a collection's history before a revision.",
    footer = "  ark compact config 1500")
public final class CompactCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Parameters(
      index = "1",
      paramLabel = "REVISION",
      converter = RevisionNumber.class,
      description = "The oldest to keep.")
  private long revision;

  @Mixin private WriteFlags flags;

  @Override
  public void run() {
    try (ArkClient ark = flags.connect()) {
      ark.collection(collection).compact(revision);
    }
    flags.print(
        Json.of("oldestRevision", revision),
        "The history of " + Words.quoted(collection) + " now begins at revision " + revision + ".");
  }
}
