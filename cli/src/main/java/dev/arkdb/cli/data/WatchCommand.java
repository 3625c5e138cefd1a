package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Change;
import dev.arkdb.client.Changes;
import dev.arkdb.client.Options;
import dev.arkdb.client.Position;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "watch",
    description = "Print committed changes as they happen, through failovers, until Ctrl-C.",
    footer = {
      "  ark watch orders",
      "  ark watch config timeout --previous",
      "  ark watch orders --prefix 2026- --after 3.41 -o json"
    })
public final class WatchCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "COLLECTION", description = "The collection.")
  private String collection;

  @Parameters(index = "1", arity = "0..1", paramLabel = "KEY", description = "Only this key.")
  private @Nullable ByteString key;

  @Option(names = "--prefix", paramLabel = "P", description = "Only keys that begin with this.")
  private ByteString prefix = ByteString.EMPTY;

  @Option(names = "--from", paramLabel = "KEY", description = "Only this key and later ones.")
  private ByteString from = ByteString.EMPTY;

  @Option(names = "--before", paramLabel = "KEY", description = "Only keys before this one.")
  private @Nullable ByteString before;

  @Option(
      names = "--previous",
      description = "In a collection with history, print revisions and previous values.")
  private boolean previous;

  @Option(
      names = "--revision",
      paramLabel = "N",
      converter = RevisionNumber.class,
      description = "As --previous, beginning with the changes of this revision.")
  private long revision;

  @Option(
      names = "--after",
      paramLabel = "GTID[@SET]",
      description =
          "Begin after this position; 0.0 is the start of the oplog. With @SET, any other set"
              + " refuses, such as one restored from a backup. Default: now.")
  private @Nullable Position after;

  @Option(
      names = "--with-set-id",
      description = "Print versions as GTID@SET, the form to save for --after.")
  private boolean withSetId;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "Stop after the write that brings the changes to this many.")
  private long limit = Long.MAX_VALUE;

  @Mixin private FormatOption format;
  @Mixin private SetOptions set;

  private final Table table = new Table("VERSION", "CHANGE", "KEY", "VALUE");
  private long printed;
  private Version lastPrinted = Version.START;

  @Override
  public void run() {
    if (previous || revision != 0) {
      followHistory();
    } else {
      followLog();
    }
  }

  private Range range() {
    if (key == null) {
      Range open = Range.prefix(prefix).from(from);
      return before == null ? open : open.before(before);
    } else if (!prefix.isEmpty() || !from.isEmpty() || before != null) {
      throw CommandFailure.usage("Give a KEY, or --prefix, --from and --before, not both.");
    }
    return Range.key(key);
  }

  private void followHistory() {
    if (after != null || withSetId) {
      throw CommandFailure.usage(
          "A watch of history resumes by --revision, and takes no --after or --with-set-id.");
    }
    try (ArkClient ark = set.connect()) {
      new HistoryPrinter(format, limit).follow(ark.collection(collection), range(), revision);
    }
  }

  private void followLog() {
    Options options = after == null ? Options.DEFAULT : Options.DEFAULT.after(after);
    try (ArkClient ark = set.client(options).build();
        Watch watch = ark.collection(collection).watch(range());
        var out = new Output()) {
      Changes next = watch.next();
      if (after == null) {
        Output.note(
            "Watching " + Words.quoted(collection) + "." + MissingCollection.hint(ark, collection));
      }
      while (print(watch, next.changes(), out)) {
        next = following(watch, next.position());
      }
    }
  }

  private static Changes following(Watch watch, Version position) {
    try {
      return watch.next();
    } catch (ArkException e) {
      boolean resumable = e.code() == Failure.Code.UNAVAILABLE;
      throw new CommandFailure(
          e.getMessage()
              + (resumable ? " To resume, give --after " + watch.toSave(position) + "." : ""));
    }
  }

  /**
   * Returns whether more is wanted. It never stops inside a write: --after could not resume there.
   */
  private boolean print(Watch watch, List<Change> changes, Output out) {
    for (Change change : changes) {
      if (printed >= limit && !change.version().equals(lastPrinted)) {
        break;
      }
      String op =
          change.deletedRange().isPresent()
              ? "delete-range"
              : change.value().isPresent() ? "put" : "delete";
      Optional<ByteString> end = change.deletedRange().flatMap(Range::end);
      String version = (withSetId ? watch.toSave(change.version()) : change.version()).toString();
      if (format.isJson()) {
        Json.Fields json = Json.of("version", version).and("op", op).and("key", change.key());
        end.ifPresent(bound -> json.and("before", bound));
        out.line(Json.write(change.value().map(value -> json.and("value", value)).orElse(json)));
      } else {
        table.add(version, op, change.key(), change.value().or(() -> end).orElse(ByteString.EMPTY));
        table.takeLines().forEach(out::line);
      }
      printed++;
      lastPrinted = change.version();
    }
    out.flush();
    return printed < limit;
  }
}
