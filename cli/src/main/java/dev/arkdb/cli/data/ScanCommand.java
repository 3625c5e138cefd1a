package dev.arkdb.cli.data;

import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Item;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "scan",
    description = "List keys in order, with their versions and values.",
    footer = {
      "  ark scan colours",
      "  ark scan orders --count",
      "  ark scan regions --prefix IE- --limit 10",
      "  ark scan orders --from 2026-01 --before 2026-02 -o json"
    })
public final class ScanCommand implements Runnable {
  @Mixin private RangeArguments range;

  @Option(names = "--keys-only", description = "Print each key on a line, and fetch no values.")
  private boolean keysOnly;

  @Option(names = "--count", description = "Print only how many keys there are.")
  private boolean count;

  @Mixin private FormatOption format;
  @Mixin private ReadFlags flags;

  private final Table table = new Table("KEY", "VERSION", "VALUE");

  @Override
  public void run() {
    try (ArkClient ark = flags.connect();
        var out = new Output()) {
      if (count) {
        long keys = range.count(ark);
        format.print(Json.of("count", keys), Long.toString(keys));
      } else {
        LeaseTerms terms = flags.leaseTerms(ark);
        range.forEachPage(ark, keysOnly, items -> print(items, terms, out));
      }
    }
  }

  private void print(List<Item> items, LeaseTerms terms, Output out) {
    if (format.isJson()) {
      for (Item item : items) {
        out.line(
            Json.write(
                keysOnly
                    ? RangeArguments.described(Json.of("key", item.key()), item)
                    : terms.json(item)));
      }
    } else if (keysOnly) {
      items.forEach(item -> out.line(Table.printable(item.key())));
    } else if (!items.isEmpty()) {
      items.forEach(item -> table.add(item.key(), item.version(), item.value()));
      table.takeLines().forEach(out::line);
    }
  }
}
