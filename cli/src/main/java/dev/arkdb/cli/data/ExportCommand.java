package dev.arkdb.cli.data;

import dev.arkdb.cli.FormatOption;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Item;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "export",
    description =
        "Print each value of one snapshot on a line, in key order. With -o json, keys and versions"
            + " too.",
    footer = {"  ark export regions > regions.jsonl", "  ark export regions --prefix IE-"})
public final class ExportCommand implements Runnable {
  @Mixin private RangeArguments range;
  @Mixin private FormatOption format;
  @Mixin private ReadFlags flags;

  private long multiline;

  @Override
  public void run() {
    try (ArkClient ark = flags.connect();
        var out = new Output()) {
      range.forEachPage(ark, false, items -> items.forEach(item -> print(item, out)));
    }
    if (multiline > 0) {
      Output.note(
          Words.count(multiline, "value")
              + " took more than one line. With -o json, each takes one.");
    }
  }

  private void print(Item item, Output out) {
    if (format.isJson()) {
      out.line(Json.write(RangeArguments.json(item)));
    } else {
      out.line(item.value());
      multiline += item.text().contains("\n") ? 1 : 0;
    }
  }
}
