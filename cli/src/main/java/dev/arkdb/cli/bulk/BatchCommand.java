package dev.arkdb.cli.bulk;

import dev.arkdb.cli.data.WriteFlags;
import dev.arkdb.cli.loading.WriteBack;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.JsonRecords;
import dev.arkdb.cli.records.writes.BatchFormat;
import dev.arkdb.cli.records.writes.RolledBack;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "batch",
    description = {
      "Apply batches in order. Each is a JSON object, and applies whole or not at all.",
      "An operation has op (put, delete or incr), collection, key, value or by, and perhaps"
          + " ifVersion, ifAbsent or lease. The op delete-range has prefix, from or before.",
      "A line of \"ark rollbacks -o json\" is held back if any of its keys has changed since."
    },
    footer = {
      "  echo '{\"operations\": [",
      "    {\"op\": \"incr\", \"collection\": \"stock\", \"key\": \"apples\", \"by\": -3},",
      "    {\"op\": \"put\", \"collection\": \"orders\", \"key\": \"17\", \"value\": \"3 apples\"}",
      "  ]}' | ark batch -",
      "  ark rollbacks -o json | ark batch -"
    })
public final class BatchCommand implements Runnable {
  private static final long MAX_ROLLED_BACK_CHARACTERS = 256 << 20;

  @Parameters(index = "0", paramLabel = "FILE", description = "The file, or - for standard input.")
  private String fileName;

  @Option(
      names = "--overwrite",
      description = "Apply rolled-back writes even over the writes and deletes that came later.")
  private boolean overwrite;

  @Mixin private RecordFile.Encoding encoding;
  @Mixin private WriteFlags flags;

  private final List<RolledBack> rolledBack = new ArrayList<>();
  private long rolledBackCharacters;
  private @Nullable Boolean ofRollbacks;

  @Override
  public void run() {
    var file = new RecordFile(fileName, encoding);
    try (ArkClient ark = flags.connect()) {
      var loader = new Loader();
      long written =
          loader.run(
              () -> {
                file.check(
                    record -> {
                      if (!isRolledBack(record)) {
                        BatchFormat.read(record);
                      }
                    });
                file.forEach(record -> take(record, ark, loader));
              });
      if (!rolledBack.isEmpty()) {
        written = new WriteBack(ark, flags.answered(ark), rolledBack).run();
      }
      flags.format.print(
          Json.of("batches", written),
          (flags.isAcknowledged() ? "Applied " : "Sent ")
              + written
              + (written == 1 ? " batch." : " batches."));
    }
  }

  private void take(JsonRecords.Parsed record, ArkClient ark, Loader loader) {
    if (!isRolledBack(record)) {
      Batch batch = BatchFormat.read(record);
      loader.send(
          () -> ark.writeAsync(batch).thenApply(applied -> true), 1, record.line(), record.line());
      return;
    }
    rolledBackCharacters += record.text().length();
    if (rolledBackCharacters > MAX_ROLLED_BACK_CHARACTERS) {
      throw new BadRecord(
          record.line(), "The rolled-back writes come to more than 256 MiB. Split the file.");
    }
    rolledBack.add(RolledBack.read(record));
  }

  /**
   * Rolled-back writes are applied only after all have been read, so mixing them with other batches
   * would change the file's order.
   */
  private boolean isRolledBack(JsonRecords.Parsed record) {
    boolean is = !overwrite && RolledBack.is(record);
    if (ofRollbacks != null && ofRollbacks != is) {
      throw new BadRecord(
          record.line(), "Rolled-back writes and other batches are mixed. Put them in two files.");
    }
    ofRollbacks = is;
    return is;
  }
}
