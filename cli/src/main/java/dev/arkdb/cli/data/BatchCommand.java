package dev.arkdb.cli.data;

import dev.arkdb.cli.Json;
import dev.arkdb.cli.records.BatchFormat;
import dev.arkdb.client.ArkClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "batch",
    description = {
      "Apply batches in order. Each is a JSON object, and applies whole or not at all.",
      "An operation has op (put, delete or incr), collection, key, value or by, and perhaps"
          + " ifVersion, ifAbsent or lease. The op delete-range has prefix, from or before."
    },
    footer = {
      "  echo '{\"operations\": [",
      "    {\"op\": \"incr\", \"collection\": \"stock\", \"key\": \"apples\", \"by\": -3},",
      "    {\"op\": \"put\", \"collection\": \"orders\", \"key\": \"17\", \"value\": \"3 apples\"}",
      "  ]}' | ark batch -",
      "  ark rollbacks -o json | ark batch -"
    })
public final class BatchCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "FILE", description = "The file, or - for standard input.")
  private String fileName;

  @Mixin private RecordFile.Encoding encoding;
  @Mixin private WriteFlags flags;

  @Override
  public void run() {
    var file = new RecordFile(fileName, encoding);
    try (ArkClient ark = flags.connect()) {
      var loader = new Loader(ark);
      long written =
          loader.run(
              () -> {
                file.check(BatchFormat::read);
                file.forEach(
                    record ->
                        loader.send(BatchFormat.read(record), 1, record.line(), record.line()));
              });
      flags.format.print(
          Json.of("batches", written),
          (flags.isAcknowledged() ? "Applied " : "Sent ")
              + written
              + (written == 1 ? " batch." : " batches."));
    }
  }
}
