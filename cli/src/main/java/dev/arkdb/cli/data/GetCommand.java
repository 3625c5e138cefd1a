package dev.arkdb.cli.data;

import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Item;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "get",
    description = "Print the value of a key. Exits with 3 if there is none.",
    footer = {
      "  ark get colours sky",
      "  ark get colours sky -o json",
      "  ark get images logo --raw > logo.png",
      "  ark get orders 17 -r majority --read-from nearest --after 3.42"
    })
public final class GetCommand implements Runnable {
  @Mixin private KeyArguments target;

  @Option(names = "--raw", description = "Print the value's bytes with no newline after them.")
  private boolean raw;

  @Option(
      names = "--revision",
      paramLabel = "N",
      converter = RevisionNumber.class,
      description = "As it was at this revision of a collection with history.")
  private long revision;

  @Mixin private FormatOption format;
  @Mixin private ReadFlags flags;

  @Override
  public void run() {
    try (ArkClient ark = flags.connect();
        var out = new Output()) {
      ArkCollection collection = ark.collection(target.collection);
      Item item =
          (revision == 0 ? collection.get(target.key) : collection.get(target.key, revision))
              .orElseThrow(() -> KeyArguments.missing(ark, target.collection, target.key));
      if (format.isJson()) {
        out.line(Json.write(RangeArguments.json(item)));
      } else if (raw) {
        out.raw(item.value());
      } else {
        out.line(item.value());
      }
    }
  }
}
