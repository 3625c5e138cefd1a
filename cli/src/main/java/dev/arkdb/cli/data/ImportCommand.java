package dev.arkdb.cli.data;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.Progress;
import dev.arkdb.cli.Table;
import dev.arkdb.cli.Words;
import dev.arkdb.cli.etcd.EtcdImport;
import dev.arkdb.cli.etcd.EtcdSource;
import dev.arkdb.cli.records.ImportFile;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.cli.records.KeyedRecords;
import dev.arkdb.cli.records.Remarks;
import dev.arkdb.cli.records.RepeatedKeys;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.transport.KeyLimits;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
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
      "In place of a file, etcd://HOST:PORT copies the keys and leases of a running etcd.",
      "A file is checked whole before anything is written. Importing it again does no harm."
    },
    footer = {
      "  ark import regions regions.jsonl --key code",
      "  ark import items items.csv.gz --key sku",
      "  mongoexport -d shop -c orders | ark import orders - --key _id",
      "  consul kv export | ark import config -",
      "  ark import etcd etcd://127.0.0.1:2379"
    })
public final class ImportCommand implements Callable<Integer> {
  private static final int BATCH_RECORDS = 1_000;

  /** A larger record goes alone, since a collection with history counts each value twice. */
  private static final int BATCH_BYTES = 512 << 10;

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
      names = "--etcd-tls-dir",
      paramLabel = "DIR",
      description =
          "For an etcd that uses TLS: its ca.crt, and tls.crt and tls.key if it asks for them.")
  private @Nullable Path etcdCertificates;

  @Mixin private RecordFile.Encoding encoding;
  @Mixin private WriteFlags flags;

  private final RepeatedKeys repeated = new RepeatedKeys();
  private final Remarks remarks = new Remarks();
  private final List<KeyedRecord> pending = new ArrayList<>();
  private long pendingBytes;

  @Override
  public Integer call() {
    if (!fileName.startsWith(EtcdSource.SCHEME)) {
      importFile();
    } else if (field == null) {
      importEtcd();
    } else {
      throw new CommandFailure(CommandFailure.USAGE, "An etcd has its own keys. Leave out --key.");
    }
    return 0;
  }

  private void importEtcd() {
    try (ArkClient ark = flags.connect();
        var source = new EtcdSource(fileName, etcdCertificates)) {
      EtcdImport.Outcome outcome = new EtcdImport(source, ark, collection).run();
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
    long written;
    try (ArkClient ark = flags.connect();
        var progress = new Progress()) {
      var loader = new Loader(ark);
      written =
          loader.run(
              () -> {
                if (file.canBeReadTwice()) {
                  forEach(
                      file,
                      new Remarks(),
                      record ->
                          progress.report(
                              () -> "Checked " + Words.count(record.line(), "line") + "..."));
                }
                forEach(
                    file,
                    remarks,
                    record -> {
                      add(record, loader);
                      progress.report(
                          () -> "Imported " + Words.count(loader.written(), "record") + "...");
                    });
                flush(loader);
              });
    }
    remarks.report().forEach(Output::note);
    repeated.report().forEach(Output::note);
    flags.format.print(
        Json.of("records", written).and("repeatedKeys", repeated.count()),
        (flags.isAcknowledged() ? "Imported " : "Sent ")
            + Words.count(written, "record")
            + " into "
            + Table.printable(collection)
            + ".");
  }

  private void forEach(RecordFile file, Remarks heard, Consumer<KeyedRecord> action)
      throws IOException {
    file.read(
        (in, name, charset) -> {
          KeyedRecords records =
              ImportFile.open(in, name, charset, field, KeyLimits.of(collection), heard);
          for (KeyedRecord next = records.next(); next != null; next = records.next()) {
            action.accept(next);
          }
        });
  }

  private void add(KeyedRecord record, Loader loader) {
    repeated.see(record);
    int bytes = record.key().size() + record.value().size();
    if (pendingBytes + bytes > BATCH_BYTES) {
      flush(loader);
    }
    pending.add(record);
    pendingBytes += bytes;
    if (pending.size() == BATCH_RECORDS) {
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
