package dev.arkdb.cli.data;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.Compare;
import dev.arkdb.client.Options;
import dev.arkdb.client.Transaction;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What every command that writes takes. */
public final class WriteFlags {
  @Option(
      names = {"-w", "--write-concern"},
      paramLabel = "CONCERN",
      defaultValue = "majority",
      description = "0, 1, any number, majority (the default), or a name that the set defines.")
  private String concern;

  @Mixin public FormatOption format;
  @Mixin private SetOptions set;

  public ArkClient connect() {
    return set.client(Options.DEFAULT.writeConcern(concern)).build();
  }

  BatchResult write(Batch batch, FenceFlag fence) {
    Compare held = fence.held;
    try (ArkClient ark = connect()) {
      BatchResult result =
          held == null ? ark.write(batch) : ark.write(Transaction.when(held).then(batch));
      if (!result.succeeded()) {
        throw new CommandFailure(
            "The lock is not held with that token. "
                + result.mismatch().orElseThrow().message()
                + " Nothing was written.");
      }
      return result;
    }
  }

  /** Of a write with one operation. */
  static Json.Fields json(BatchResult result) {
    return json(result, 0);
  }

  static Json.Fields json(BatchResult result, int operation) {
    Json.Fields json = Json.of("version", result.version());
    return result.revision(operation) == 0
        ? json
        : json.and("revision", result.revision(operation));
  }

  /** With concern 0 the set answers before it has done anything, so its answer holds nothing. */
  public boolean isAcknowledged() {
    return !concern.matches("0+");
  }

  /** For writes whose conditions must be heard of, which concern 0 would not tell. */
  public Options answered(ArkClient ark) {
    return isAcknowledged() ? ark.options() : ark.options().writeConcern("1");
  }

  public void print(Json.Fields json, Object text) {
    if (isAcknowledged()) {
      format.print(json, text.toString());
    } else if (format.isJson()) {
      format.print(Json.of("acknowledged", false), "");
    }
  }
}
