package dev.arkdb.cli.data;

import dev.arkdb.cli.FormatOption;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.Table;
import dev.arkdb.client.ArkClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "scan",
    description = "List keys in order, with their versions and values.",
    footer = {
      "  ark scan colours",
      "  ark scan regions --prefix IE- --limit 10",
      "  ark scan orders --from 2026-01 --before 2026-02 -o json"
    })
public final class ScanCommand implements Runnable {
  @Mixin private RangeArguments range;
  @Mixin private FormatOption format;
  @Mixin private ReadFlags flags;

  @Override
  public void run() {
    var table = new Table("KEY", "VERSION", "VALUE");
    try (ArkClient ark = flags.connect();
        var out = new Output()) {
      range.forEachPage(
          ark,
          items -> {
            if (format.isJson()) {
              items.forEach(item -> out.line(Json.write(RangeArguments.json(item))));
            } else if (!items.isEmpty()) {
              items.forEach(item -> table.add(item.key(), item.version(), item.value()));
              table.takeLines().forEach(out::line);
            }
          });
    }
  }
}
