package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.Leases;
import dev.arkdb.client.transport.KeyLimits;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "put",
    description = "Set a key, and print its new version.",
    footer = {
      "  ark put colours sky blue",
      "  ark put images logo - < logo.png",
      "  ark put users ada 17 --if-absent",
      "  ark put sessions 4f1c ada --ttl 30m",
      "  ark put orders 17 paid --if-version 3.41 -w two-sites"
    })
public final class PutCommand implements Callable<Integer> {
  @Mixin private KeyArguments target;

  @Parameters(
      index = "2",
      paramLabel = "VALUE",
      description = "The value, or - for standard input.")
  private String value;

  @Option(
      names = "--ttl",
      paramLabel = "TIME",
      description = "Delete the key after so long, by a new lease.")
  private @Nullable Duration ttl;

  @Option(
      names = "--lease",
      paramLabel = "ID",
      converter = LeaseId.class,
      description = "Delete the key when this lease ends.")
  private long lease;

  @Mixin private ConditionFlags only;
  @Mixin private FenceFlag fence;
  @Mixin private WriteFlags flags;

  @Override
  public Integer call() throws IOException {
    var batch = new Batch();
    if (ttl != null) {
      if (lease != 0) {
        throw CommandFailure.usage("--ttl makes a new lease. Give --ttl or --lease, not both.");
      }
      lease = Leases.newId();
      batch.grant(lease, ttl);
    }
    if (lease == 0) {
      batch.put(target.collection, target.key, value(), only.condition());
    } else {
      batch.put(target.collection, target.key, value(), only.condition(), lease);
    }
    BatchResult result = flags.write(batch, fence);
    Json.Fields json = WriteFlags.json(result, batch.size() - 1);
    flags.print(lease == 0 ? json : json.and("lease", LeaseId.text(lease)), result.version());
    return 0;
  }

  private ByteString value() throws IOException {
    if (!value.equals("-")) {
      return ByteString.copyFromUtf8(value);
    }
    int most = KeyLimits.of(target.collection).value();
    byte[] bytes = System.in.readNBytes(most + 1);
    if (bytes.length > most) {
      throw new CommandFailure(
          "Standard input has more than the "
              + Words.count(most, "byte")
              + " that a value may have. Nothing was written. Split it over several keys.");
    }
    return ByteString.copyFrom(bytes);
  }
}
