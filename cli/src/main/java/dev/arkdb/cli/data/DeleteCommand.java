package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Range;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "delete",
    description =
        "Remove a key, or all keys with a prefix in one write. Exits with 3 if there was none.",
    footer = {
      "  ark delete colours sky",
      "  ark delete orders 17 --if-version 3.17",
      "  ark delete orders --prefix 2025-"
    })
public final class DeleteCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Parameters(index = "1", arity = "0..1", paramLabel = "KEY", description = "The key.")
  private @Nullable ByteString key;

  @Option(names = "--prefix", paramLabel = "P", description = "Every key that begins with this.")
  private @Nullable ByteString prefix;

  @Mixin private ConditionFlags only;
  @Mixin private FenceFlag fence;
  @Mixin private WriteFlags flags;

  @Override
  public void run() {
    if (key != null && prefix == null) {
      delete(key);
    } else if (key != null || prefix == null) {
      throw CommandFailure.usage("Give either a KEY or --prefix.");
    } else if (prefix.isEmpty()) {
      // A script whose variable is not set would otherwise delete every key.
      throw CommandFailure.usage("The prefix is empty. To remove every key, use \"ark drop\".");
    } else if (!only.condition().equals(Condition.NONE)) {
      throw CommandFailure.usage(
          "--if-version and --if-absent are for one key, and cannot go with --prefix.");
    } else {
      String which = "keys that begin with " + Words.quoted(prefix.toStringUtf8());
      deleteAll(collection, Range.prefix(prefix), which, fence, flags);
    }
  }

  private void delete(ByteString one) {
    BatchResult result = flags.write(new Batch().delete(collection, one, only.condition()), fence);
    if (flags.isAcknowledged() && !result.existed(0)) {
      try (ArkClient ark = flags.connect()) {
        throw KeyArguments.missing(ark, collection, one);
      }
    }
    flags.print(WriteFlags.json(result), result.version());
  }

  static void deleteAll(
      String collection, Range range, String which, FenceFlag fence, WriteFlags flags) {
    BatchResult result = flags.write(new Batch().delete(collection, range), fence);
    if (flags.isAcknowledged() && !result.existed(0)) {
      try (ArkClient ark = flags.connect()) {
        throw new CommandFailure(
            CommandFailure.NO_SUCH_KEY,
            "There are no "
                + which
                + " in "
                + Words.quoted(collection)
                + "."
                + MissingCollection.hint(ark, collection));
      }
    }
    flags.print(
        WriteFlags.json(result).and("deleted", result.number(0) < 0 ? null : result.number(0)),
        result.version());
  }
}
