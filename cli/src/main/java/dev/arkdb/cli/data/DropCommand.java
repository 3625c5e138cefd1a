package dev.arkdb.cli.data;

import dev.arkdb.client.Range;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "drop",
    description =
        "Remove every key of a collection, in one write. Its settings and history stay. Exits with"
            + " 3 if it has no keys.",
    footer = "  ark drop colours")
public final class DropCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Mixin private FenceFlag fence;
  @Mixin private WriteFlags flags;

  @Override
  public void run() {
    DeleteCommand.deleteAll(collection, Range.ALL, "keys", fence, flags);
  }
}
