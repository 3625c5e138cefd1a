package dev.arkdb.cli.rights;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.LogRequest;
import dev.arkdb.api.v1.LogResponse;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Version;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "log",
    description =
        "List who changed what, oldest first, as far back as the oplog reaches. It shows only the"
            + " keys that you may read, and no values. Exits with 4 if the oplog begins after"
            + " --since.",
    footer = {"  ark log --since 1h", "  ark log --collection invoices --prefix eu/ -o json"})
public final class LogCommand implements Callable<Integer> {
  private static final String TIME =
      " Such as 2027-01-31T14:05:00Z, 2027-01-31 in local time, or 10m for ten minutes ago.";

  @Option(
      names = "--collection",
      paramLabel = "C",
      defaultValue = "",
      description = "Only this collection.")
  private String collection;

  @Option(
      names = "--prefix",
      paramLabel = "P",
      defaultValue = "",
      description = "Only its keys that begin with this.")
  private ByteString prefix;

  @Option(names = "--since", paramLabel = "TIME", description = "From this time on." + TIME)
  private @Nullable Instant since;

  @Option(names = "--until", paramLabel = "TIME", description = "Before this time.")
  private @Nullable Instant until;

  @Mixin private FormatOption format;
  @Mixin private SetOptions set;

  @Override
  public Integer call() {
    if (collection.isEmpty() && !prefix.isEmpty()) {
      throw CommandFailure.usage("--prefix needs --collection.");
    } else if (since != null && until != null && !since.isBefore(until)) {
      throw CommandFailure.usage("--since must be before --until.");
    }
    var request =
        LogRequest.newBuilder()
            .setCollection(collection)
            .setPrefix(prefix)
            .setSince(millis(since))
            .setUntil(millis(until));
    var table = new Table("VERSION", "TIME", "USER", "OP", "COLLECTION", "KEY");
    try (ArkClient ark = set.connect();
        var out = new Output()) {
      LogResponse first = ark.log(request.build());
      for (LogResponse page = first;
          ;
          page = ark.log(request.setAfter(page.getNext()).setEnd(page.getEnd()).build())) {
        page.getEntriesList().forEach(entry -> print(entry, table, out));
        if (!format.isJson() && page.getEntriesCount() > 0) {
          table.takeLines().forEach(out::line);
        }
        if (!page.hasNext()) {
          out.flush();
          return first.hasCompleteSince() ? warnOfGap(first.getCompleteSince()) : 0;
        }
      }
    }
  }

  private static long millis(@Nullable Instant time) {
    return time == null ? 0 : Math.max(1, time.toEpochMilli());
  }

  private void print(LogResponse.Entry entry, Table table, Output out) {
    Version version = Version.of(entry.getVersion());
    String time = entry.getTime() == 0 ? "" : Instant.ofEpochMilli(entry.getTime()).toString();
    for (LogResponse.Change change : entry.getChangesList()) {
      if (format.isJson()) {
        out.line(
            Json.write(
                Json.of("version", version)
                    .and("time", orNull(time))
                    .and("user", orNull(entry.getUser()))
                    .and("op", change.getOp())
                    .and("collection", orNull(change.getCollection()))
                    .and("key", change.getKey().isEmpty() ? null : change.getKey())
                    .and("detail", orNull(change.getDetail()))));
      } else {
        table.add(
            version,
            orDash(time),
            orDash(entry.getUser()),
            change.getOp(),
            orDash(change.getCollection()),
            change.getDetail().isEmpty() ? change.getKey() : change.getDetail());
      }
    }
  }

  private static @Nullable String orNull(String text) {
    return text.isEmpty() ? null : text;
  }

  private static String orDash(String text) {
    return text.isEmpty() ? "-" : text;
  }

  private int warnOfGap(long completeSince) {
    Output.note(
        "The oplog no longer has the changes before "
            + (completeSince == 0 ? "these" : Instant.ofEpochMilli(completeSince))
            + ". A larger --oplog-size keeps more.");
    return since == null ? 0 : CommandFailure.OUTCOME_UNKNOWN;
  }
}
