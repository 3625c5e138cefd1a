package dev.arkdb.cli.data;

import dev.arkdb.cli.output.Json;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "incr",
    description = "Add to a counter, and print the new number. A missing key counts as 0.",
    footer = {"  ark incr counters visits", "  ark incr stock apples -3"})
public final class IncrCommand implements Runnable {
  @Mixin private KeyArguments target;

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "BY",
      description = "A whole number. Default: 1.")
  private long by = 1;

  @Mixin private ConditionFlags only;
  @Mixin private FenceFlag fence;
  @Mixin private WriteFlags flags;

  @Override
  public void run() {
    BatchResult result =
        flags.write(
            new Batch().increment(target.collection, target.key, by, only.condition()), fence);
    long number = result.number(0);
    flags.print(Json.of("number", number).and("version", result.version()), number);
  }
}
