package dev.arkdb.cli.bulk;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.data.WriteFlags;
import dev.arkdb.cli.etcd.EtcdConnection;
import dev.arkdb.cli.etcd.EtcdFlags;
import dev.arkdb.cli.etcd.EtcdImport;
import dev.arkdb.cli.loading.Destination;
import dev.arkdb.cli.loading.RecordBatches;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.ImportFile;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.cli.records.KeyedRecords;
import dev.arkdb.cli.records.Remarks;
import dev.arkdb.cli.records.RepeatedKeys;
import dev.arkdb.cli.records.table.Quotes;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.transport.KeyLimits;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    description = {
      "Store each record of a JSON, CSV or TSV file under one of its fields. With no --key, restore"
          + " the keys and values of \"ark export -o json\", \"consul kv export\" or \"etcdctl get"
          + " -w json\". The file may be compressed with gzip.",
      "In place of a file, etcd://HOST:PORT makes the collection equal to a running etcd, with its"
          + " leases, users and roles.",
      "A file is checked whole before anything is written. Importing it again does no harm. No"
          + " different value is replaced without --overwrite."
    },
    footer = {
      "  ark import regions regions.jsonl --key code",
      "  ark import items items.csv.gz --key sku",
      "  mongoexport -d shop -c orders | ark import orders - --key _id",
      "  consul kv export | ark import config -",
      "  ark import etcd etcd://127.0.0.1:2379 --follow"
    })
public final class ImportCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Parameters(
      index = "1",
      paramLabel = "FILE",
      description = "The file, - for standard input, or etcd://HOST:PORT.")
  private String fileName;

  @Option(
      names = "--key",
      paramLabel = "FIELD",
      description =
          "The field or column that holds each record's key. In JSON it may be a path, such as"
              + " customer.id.")
  private @Nullable String field;

  @Option(
      names = "--follow",
      description = "Go on copying etcd's changes, until Ctrl-C or SIGTERM asks for the last.")
  private boolean follow;

  @Mixin private EtcdFlags etcdFlags;

  @Option(
      names = "--overwrite",
      description =
          "Replace the keys that have a different value. Of records with one key, keep the last."
              + " From etcd://, also delete the keys that etcd lacks.")
  private boolean overwrite;

  @Option(
      names = "--lease-ttl",
      paramLabel = "TIME",
      description = "How long a key lives if it had a lease whose end the dump does not tell.")
  private @Nullable Duration leaseTtl;

  @Option(
      names = "--quotes",
      paramLabel = "MEANING",
      description =
          "In a table, whether quotes enclose cells or are text: enclose, text or auto (the"
              + " default).")
  private Quotes quotes = Quotes.AUTO;

  @Mixin private RecordFile.Encoding encoding;
  @Mixin private WriteFlags flags;

  private long dumpRevision;

  @Override
  public Integer call() {
    if (leaseTtl != null && leaseTtl.compareTo(Duration.ofSeconds(1)) < 0) {
      throw CommandFailure.usage("--lease-ttl must be 1s or more.");
    } else if (!fileName.startsWith(EtcdConnection.SCHEME) && follow) {
      throw CommandFailure.usage("--follow needs etcd://HOST:PORT in place of a file.");
    } else if (!fileName.startsWith(EtcdConnection.SCHEME)) {
      importFile();
    } else if (field == null && follow) {
      UntilSignal.run(this::importEtcd);
    } else if (field == null) {
      importEtcd(null);
    } else {
      throw CommandFailure.usage("An etcd has its own keys. Leave out --key.");
    }
    return 0;
  }

  private void importEtcd(@Nullable BooleanSupplier stopping) {
    try (ArkClient ark = flags.connect();
        EtcdConnection etcd = etcdFlags.connect(fileName);
        var work =
            new EtcdImport(etcd, ark, flags.answered(ark), collection, overwrite, stopping)) {
      EtcdImport.Outcome outcome = work.run();
      flags.format.print(
          Json.of("records", outcome.keys())
              .and("leases", outcome.leases())
              .and("etcdRevision", outcome.revision()),
          "Imported %s and %s into %s, as of etcd's revision %s."
              .formatted(
                  Words.count(outcome.keys(), "key"),
                  Words.count(outcome.leases(), "lease"),
                  Table.printable(collection),
                  outcome.revision()));
    }
  }

  private void importFile() {
    var file = new RecordFile(fileName, encoding);
    var remarks = new Remarks();
    var repeated = new RepeatedKeys(overwrite);
    var loader = new Loader();
    long expired;
    try (ArkClient ark = flags.connect();
        var progress = new Progress()) {
      Destination destination =
          new Destination(ark, collection, flags.answered(ark), overwrite, leaseTtl);
      loader.run(
          () -> {
            if (file.canBeReadTwice()) {
              read(
                  file,
                  new Remarks(),
                  new RepeatedKeys(overwrite),
                  records -> {
                    destination.check(records);
                    progress.report(
                        () -> "Checked " + Words.count(lastLine(records), "line") + "...");
                  });
            }
            read(
                file,
                remarks,
                repeated,
                records -> {
                  destination.goOnFrom(dumpRevision);
                  loader.send(
                      () -> CompletableFuture.supplyAsync(() -> destination.store(records)),
                      records.size(),
                      records.get(0).line(),
                      lastLine(records));
                  progress.report(
                      () -> "Imported " + Words.count(loader.written(), "record") + "...");
                });
          });
      expired = destination.expired();
    }
    remarks.report().forEach(Output::note);
    repeated.report().forEach(Output::note);
    if (expired > 0) {
      Output.note("Left out: " + Words.count(expired, "key") + " whose lease has ended.");
    }
    long written = loader.written() - expired;
    flags.format.print(
        Json.of("records", written).and("repeatedKeys", repeated.count()).and("expired", expired),
        "Imported "
            + Words.count(written, "record")
            + " into "
            + Table.printable(collection)
            + ".");
  }

  private void read(
      RecordFile file, Remarks remarks, RepeatedKeys repeated, Consumer<List<KeyedRecord>> action)
      throws IOException {
    var batches = new RecordBatches(action);
    file.read(
        (in, name, charset) -> {
          KeyedRecords records =
              ImportFile.open(in, name, charset, field, quotes, KeyLimits.of(collection), remarks);
          for (KeyedRecord next = records.next(); next != null; next = records.next()) {
            dumpRevision = records.revision();
            repeated.see(next);
            batches.add(next);
          }
        });
    batches.flush();
  }

  private static long lastLine(List<KeyedRecord> records) {
    return records.get(records.size() - 1).line();
  }
}
