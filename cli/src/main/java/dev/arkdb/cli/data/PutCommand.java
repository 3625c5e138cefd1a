package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Words;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Version;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "put",
    description = "Set a key, and print its new version.",
    footer = {
      "  ark put colours sky blue",
      "  ark put images logo - < logo.png",
      "  ark put locks nightly host-1 --if-absent",
      "  ark put orders 17 paid --if-version 3.41 -w two-sites"
    })
public final class PutCommand implements Callable<Integer> {
  @Mixin private KeyArguments target;

  @Parameters(
      index = "2",
      paramLabel = "VALUE",
      description = "The value, or - for standard input.")
  private String value;

  @Mixin private ConditionFlags only;
  @Mixin private WriteFlags flags;

  @Override
  public Integer call() throws IOException {
    Version version =
        flags
            .write(new Batch().put(target.collection, target.key, value(), only.condition()))
            .version();
    flags.print(Json.of("version", version), version);
    return 0;
  }

  private ByteString value() throws IOException {
    if (!value.equals("-")) {
      return ByteString.copyFromUtf8(value);
    }
    byte[] bytes = System.in.readNBytes(KeyedRecord.MAX_VALUE_BYTES + 1);
    if (bytes.length > KeyedRecord.MAX_VALUE_BYTES) {
      throw new CommandFailure(
          "Standard input has more than the "
              + Words.count(KeyedRecord.MAX_VALUE_BYTES, "byte")
              + " that a value may have. Nothing was written. Split it over several keys.");
    }
    return ByteString.copyFrom(bytes);
  }
}
