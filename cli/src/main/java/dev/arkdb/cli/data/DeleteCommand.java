package dev.arkdb.cli.data;

import dev.arkdb.cli.Json;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "delete",
    description = "Remove a key. Exits with 3 if there was none.",
    footer = {"  ark delete colours sky", "  ark delete locks nightly --if-version 3.17"})
public final class DeleteCommand implements Runnable {
  @Mixin private KeyArguments target;
  @Mixin private ConditionFlags only;
  @Mixin private WriteFlags flags;

  @Override
  public void run() {
    BatchResult result =
        flags.write(new Batch().delete(target.collection, target.key, only.condition()));
    if (flags.isAcknowledged() && !result.existed(0)) {
      throw target.missing();
    }
    flags.print(Json.of("version", result.version()), result.version());
  }
}
