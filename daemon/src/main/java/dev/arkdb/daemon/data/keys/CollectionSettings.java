package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a collection has asked for.
 *
 * @param keptRevisions how many of the latest revisions stay readable, or 0 for all
 * @param concern what every write waits for beside its own concern, or empty
 */
public record CollectionSettings(boolean history, long keptRevisions, String concern) {
  static final CollectionSettings NONE = new CollectionSettings(false, 0, "");

  public static CollectionSettings of(@Nullable Row row) {
    if (row == null) {
      return NONE;
    }
    Bytes value = row.value();
    return new CollectionSettings(
        value.numberAt(0) != 0, value.numberAt(8), StoredKeys.rest(value, 16).toString());
  }

  Bytes encode() {
    return Bytes.numbers(history ? 1 : 0, keptRevisions).plus(Bytes.utf8(concern));
  }

  CollectionSettings changedBy(Command.Configure change) {
    boolean keeps = Objects.requireNonNullElse(change.history(), history);
    return new CollectionSettings(
        keeps,
        keeps ? Objects.requireNonNullElse(change.keptRevisions(), keptRevisions) : 0,
        Objects.requireNonNullElse(change.concern(), concern));
  }

  String describe() {
    return "history %s, keep-revisions %d, write-concern %s"
        .formatted(history ? "on" : "off", keptRevisions, Bytes.utf8(concern).quoted());
  }
}
