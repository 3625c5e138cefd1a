package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A collection, and the flags that choose some of its keys. */
public final class RangeArguments {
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

  @Option(names = "--reverse", description = "From the last key to the first.")
  private boolean reverse;

  @Option(
      names = "--revision",
      paramLabel = "N",
      converter = RevisionNumber.class,
      description = "As it was at this revision of a collection with history.")
  private long revision;

  @Option(
      names = "--position",
      description = "Print the snapshot's position on standard error, for \"watch --after\".")
  private boolean position;

  private Range range() {
    if (limit < 1) {
      throw CommandFailure.usage("--limit must be 1 or more.");
    } else if (position && revision != 0) {
      throw CommandFailure.usage(
          "An earlier revision has no position. Give --position or --revision.");
    }
    Range range = Range.prefix(prefix).from(from).pageSize((int) Math.min(limit, 1_000));
    range = before == null ? range : range.before(before);
    range = revision == 0 ? range : range.atRevision(revision);
    return reverse ? range.reversed() : range;
  }

  long count(ArkClient ark) {
    if (position) {
      throw CommandFailure.usage("A count has no position. Give --position or --count.");
    }
    long keys = ark.collection(collection).size(range()).keys();
    if (keys == 0) {
      MissingCollection.note(ark, collection);
    }
    return Math.min(limit, keys);
  }

  /** Hands over the items a page at a time. */
  void forEachPage(ArkClient ark, boolean keysOnly, Consumer<List<Item>> action) {
    Range range = keysOnly ? range().keysOnly() : range();
    try (Scan scan = ark.collection(collection).snapshot(range)) {
      if (position) {
        Output.note(scan.position().orElseThrow().toString());
      }
      long left = limit;
      while (left > 0) {
        Optional<List<Item>> page = nextPage(scan);
        if (page.isEmpty()) {
          break;
        }
        action.accept(page.get().stream().limit(left).toList());
        left -= page.get().size();
      }
      // With --position, standard error is the position alone.
      if (left == limit && !position) {
        MissingCollection.note(ark, collection);
      }
    }
  }

  private static Optional<List<Item>> nextPage(Scan scan) {
    try {
      return scan.nextPage();
    } catch (ArkException e) {
      throw new CommandFailure("The output is incomplete. " + e.getMessage());
    }
  }

  public static Json.Fields json(Item item) {
    return described(Json.of("key", item.key()).and("value", item.value()), item);
  }

  public static Json.Fields described(Json.Fields json, Item item) {
    json.and("version", item.version());
    if (item.lease() != 0) {
      json.and("lease", LeaseId.text(item.lease()));
    }
    return item.revision() == 0
        ? json
        : json.and("revision", item.revision())
            .and("created", item.created())
            .and("writes", item.writes());
  }
}
