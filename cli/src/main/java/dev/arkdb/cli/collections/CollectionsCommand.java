package dev.arkdb.cli.collections;

import dev.arkdb.cli.data.ReadFlags;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.Size;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "collections",
    description =
        "List the collections, with their keys, bytes and settings. Counting reads every key.",
    footer = {"  ark collections", "  ark collections --names"})
public final class CollectionsCommand implements Runnable {
  @Option(names = "--names", description = "Print the names alone, and count nothing.")
  private boolean names;

  @Mixin private FormatOption format;
  @Mixin private ReadFlags flags;

  @Override
  public void run() {
    var table = new Table("NAME", "KEYS", "BYTES", "REVISIONS", "WRITE CONCERN");
    try (ArkClient ark = flags.connect();
        var out = new Output()) {
      if (names) {
        for (CollectionInfo info : ark.collections()) {
          out.line(format.isJson() ? Json.write(Json.of("name", info.name())) : info.name());
        }
        return;
      }
      Map<CollectionInfo, Size> all = ark.collectionSizes();
      for (Map.Entry<CollectionInfo, Size> each : all.entrySet()) {
        CollectionInfo info = each.getKey();
        Size size = each.getValue();
        if (format.isJson()) {
          out.line(Json.write(json(info).and("keys", size.keys()).and("bytes", size.bytes())));
        }
        table.add(
            info.name(),
            size.keys(),
            size.bytes(),
            info.history() ? info.oldestRevision() + "-" + info.revision() : "",
            info.writeConcern());
      }
      if (!format.isJson() && !all.isEmpty()) {
        table.takeLines().forEach(out::line);
      }
    }
  }

  private static Json.Fields json(CollectionInfo info) {
    return Json.of("name", info.name())
        .and("history", info.history())
        .and("revision", info.revision())
        .and("oldestRevision", info.oldestRevision())
        .and("keptRevisions", info.keptRevisions())
        .and("writeConcern", info.writeConcern().isEmpty() ? null : info.writeConcern());
  }
}
