package dev.arkdb.cli.data;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Table;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.HistoryChange;
import dev.arkdb.client.HistoryWatch;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import java.util.List;
import java.util.Optional;

/** Prints the changes of a collection with history, with the previous values. */
final class HistoryPrinter {
  private final FormatOption format;
  private final long limit;
  private final Table table = new Table("REVISION", "CHANGE", "KEY", "VALUE", "PREVIOUS");
  private long printed;
  private long lastPrinted;

  HistoryPrinter(FormatOption format, long limit) {
    this.format = format;
    this.limit = limit;
  }

  /** It begins with the next change if the revision is 0, and never stops inside a revision. */
  void follow(ArkCollection collection, Range range, long first) {
    try (HistoryWatch watch =
            first == 0 ? collection.history(range) : collection.history(range, first);
        var out = new Output()) {
      if (first == 0) {
        Output.note("Watching from revision " + (watch.revision() + 1) + ".");
      }
      while (printed < limit || watch.revision() < lastPrinted) {
        for (HistoryChange change : next(watch)) {
          if (printed < limit || change.revision() == lastPrinted) {
            print(change, out);
          }
        }
        out.flush();
      }
    }
  }

  private static List<HistoryChange> next(HistoryWatch watch) {
    try {
      return watch.next();
    } catch (ArkException e) {
      boolean resumable = e.code() == Failure.Code.UNAVAILABLE;
      throw new CommandFailure(
          e.getMessage()
              + (resumable ? " To resume, give --revision " + (watch.revision() + 1) + "." : ""));
    }
  }

  private void print(HistoryChange change, Output out) {
    String op = change.item().isPresent() ? "put" : "delete";
    Optional<ByteString> value = change.item().map(Item::value);
    Optional<ByteString> previous = change.previous().map(Item::value);
    if (format.isJson()) {
      Json.Fields json =
          Json.of("revision", change.revision())
              .and("version", change.version())
              .and("op", op)
              .and("key", change.key());
      value.ifPresent(bytes -> json.and("value", bytes));
      previous.ifPresent(bytes -> json.and("previous", bytes));
      out.line(Json.write(json));
    } else {
      table.add(
          change.revision(),
          op,
          change.key(),
          value.orElse(ByteString.EMPTY),
          previous.orElse(ByteString.EMPTY));
      table.takeLines().forEach(out::line);
    }
    printed++;
    lastPrinted = change.revision();
  }
}
