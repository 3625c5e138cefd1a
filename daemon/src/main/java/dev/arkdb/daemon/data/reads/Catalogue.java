package dev.arkdb.daemon.data.reads;

import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.keys.CollectionSettings;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The collections that have keys or settings. */
public final class Catalogue {
  /** The revisions are null unless it has history. */
  public record Listed(Bytes name, CollectionSettings settings, @Nullable Revisions revisions) {}

  private Catalogue() {}

  /**
   * The first so many, by name, that are not below {@code start} and that the caller has a right
   * to.
   */
  public static List<Listed> read(Rows rows, Bytes start, int limit, Access caller) {
    var names = new TreeSet<Bytes>();
    for (Span left = StoredKeys.USERS.notBelow(start); names.size() < limit; ) {
      Row row = rows.first(left, false);
      if (row == null) {
        break;
      }
      Bytes name = StoredKeys.collection(row.key());
      if (caller.hasAnyRight(StoredKeys.keysOf(name))) {
        names.add(name);
      }
      left = left.notBelow(StoredKeys.keysOf(name).to());
    }
    rows.scan(
        Span.prefixed(StoredKeys.SETTINGS).notBelow(StoredKeys.settings(start)),
        false,
        row -> {
          names.add(StoredKeys.rest(row.key(), StoredKeys.SETTINGS.size()));
          return true;
        });
    return names.stream()
        .filter(name -> caller.hasAnyRight(StoredKeys.keysOf(name)))
        .limit(limit)
        .map(
            name ->
                new Listed(
                    name,
                    CollectionSettings.of(rows.get(StoredKeys.settings(name))),
                    Revisions.of(rows, name)))
        .toList();
  }
}
