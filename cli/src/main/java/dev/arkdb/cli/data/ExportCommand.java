package dev.arkdb.cli.data;

import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Item;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "export",
    description =
        "Print each value of one snapshot on a line, in key order. With -o json, keys, versions"
            + " and the ends of leases too.",
    footer = {"  ark export regions > regions.jsonl", "  ark export regions --prefix IE-"})
public final class ExportCommand implements Runnable {
  @Mixin private RangeArguments range;
  @Mixin private FormatOption format;
  @Mixin private ReadFlags flags;

  private long multiline;
  private long leased;

  @Override
  public void run() {
    try (ArkClient ark = flags.connect();
        var out = new Output()) {
      LeaseTerms terms = flags.leaseTerms(ark);
      range.forEachPage(ark, false, items -> items.forEach(item -> print(item, terms, out)));
    }
    if (multiline > 0) {
      Output.note(
          Words.count(multiline, "value")
              + " took more than one line. With -o json, each takes one.");
    }
    if (leased > 0) {
      Output.note(
          Words.count(leased, "value")
              + " will expire, which this form does not show. To import them again, use -o json.");
    }
  }

  private void print(Item item, LeaseTerms terms, Output out) {
    if (format.isJson()) {
      out.line(Json.write(terms.json(item)));
    } else {
      out.line(item.value());
      multiline += item.text().contains("\n") ? 1 : 0;
      leased += item.lease() == 0 ? 0 : 1;
    }
  }
}
