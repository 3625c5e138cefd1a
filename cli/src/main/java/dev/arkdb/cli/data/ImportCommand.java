package dev.arkdb.cli.data;

import dev.arkdb.cli.Json;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.Progress;
import dev.arkdb.cli.Table;
import dev.arkdb.cli.Words;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.cli.records.RepeatedKeys;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    description = {
      "Store each record of a JSON Lines file, or of one JSON array, under one of its fields.",
      "A file is checked whole before anything is written. Importing it again does no harm."
    },
    footer = {
      "  ark import regions regions.jsonl --key code",
      "  zcat orders.jsonl.gz | ark import orders - --key id"
    })
public final class ImportCommand implements Callable<Integer> {
  private static final int BATCH_RECORDS = 1_000;

  /** With the largest record on top, a batch is still within the 2 MiB of one write. */
  private static final int BATCH_BYTES = 512 << 10;

  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Parameters(index = "1", paramLabel = "FILE", description = "The file, or - for standard input.")
  private String fileName;

  @Option(
      names = "--key",
      required = true,
      paramLabel = "FIELD",
      description = "The field that holds each record's key: a string or a number.")
  private String field;

  @Mixin private RecordFile.Encoding encoding;
  @Mixin private WriteFlags flags;

  private final RepeatedKeys repeated = new RepeatedKeys();
  private final List<KeyedRecord> pending = new ArrayList<>();
  private long pendingBytes;

  @Override
  public Integer call() {
    var file = new RecordFile(fileName, encoding);
    long written;
    try (ArkClient ark = flags.connect();
        var progress = new Progress()) {
      var loader = new Loader(ark);
      written =
          loader.run(
              () -> {
                file.check(record -> KeyedRecord.of(record, field));
                file.forEach(
                    record -> {
                      add(KeyedRecord.of(record, field), loader);
                      progress.report(
                          () -> "Imported " + Words.count(loader.written(), "record") + "...");
                    });
                flush(loader);
              });
    }
    repeated.report().forEach(Output::note);
    flags.format.print(
        Json.of("records", written).and("repeatedKeys", repeated.count()),
        (flags.isAcknowledged() ? "Imported " : "Sent ")
            + Words.count(written, "record")
            + " into "
            + Table.printable(collection)
            + ".");
    return 0;
  }

  private void add(KeyedRecord record, Loader loader) {
    repeated.see(record);
    pending.add(record);
    pendingBytes += record.key().size() + record.value().size();
    if (pending.size() == BATCH_RECORDS || pendingBytes >= BATCH_BYTES) {
      flush(loader);
    }
  }

  private void flush(Loader loader) {
    if (!pending.isEmpty()) {
      var batch = new Batch();
      pending.forEach(
          record -> batch.put(collection, record.key(), record.value(), Condition.NONE));
      loader.send(
          batch, pending.size(), pending.get(0).line(), pending.get(pending.size() - 1).line());
      pending.clear();
      pendingBytes = 0;
    }
  }
}
