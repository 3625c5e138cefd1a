package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Json;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Item;
import dev.arkdb.client.Page;
import dev.arkdb.client.Range;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A collection, and the flags that choose some of its keys. */
final class RangeArguments {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Option(names = "--prefix", paramLabel = "P", description = "Only keys that begin with this.")
  private ByteString prefix = ByteString.EMPTY;

  @Option(names = "--from", paramLabel = "KEY", description = "Only this key and later ones.")
  private ByteString from = ByteString.EMPTY;

  @Option(names = "--before", paramLabel = "KEY", description = "Only keys before this one.")
  private @Nullable ByteString before;

  @Option(names = "--limit", paramLabel = "N", description = "At most this many keys.")
  private long limit = Long.MAX_VALUE;

  /** Hands over the items a page at a time. */
  void forEachPage(ArkClient ark, Consumer<List<Item>> action) {
    if (limit < 1) {
      throw new CommandFailure(CommandFailure.USAGE, "--limit must be 1 or more.");
    }
    Range whole = Range.prefix(prefix).from(from);
    Optional<Range> rest = Optional.of(before == null ? whole : whole.before(before));
    long left = limit;
    while (left > 0 && rest.isPresent()) {
      Page page = ark.collection(collection).page(rest.get().pageSize((int) Math.min(left, 1_000)));
      action.accept(page.items());
      left -= page.items().size();
      rest = page.next();
    }
  }

  static Json.Fields json(Item item) {
    return Json.of("key", item.key()).and("value", item.value()).and("version", item.version());
  }
}
