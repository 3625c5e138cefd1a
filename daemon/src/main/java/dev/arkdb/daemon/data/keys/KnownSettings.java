package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BinaryOperator;

/**
 * The settings of all collections, in a primary's memory. A primary never rolls back, so following
 * its entries keeps them right.
 */
public final class KnownSettings {
  private final Map<Bytes, CollectionSettings> byName = new HashMap<>();

  public KnownSettings(Rows latest) {
    latest.scan(
        Span.prefixed(StoredKeys.SETTINGS),
        false,
        row -> {
          note(Update.of(row));
          return true;
        });
  }

  int size() {
    return byName.size();
  }

  public CollectionSettings ofKey(Bytes key) {
    return byName.isEmpty()
        ? CollectionSettings.NONE
        : byName.getOrDefault(StoredKeys.collection(key), CollectionSettings.NONE);
  }

  /** Whether a collection has history. It costs nothing while no collection has settings. */
  public boolean hasHistory(String collection) {
    return !byName.isEmpty() && ofKey(Bytes.utf8(collection)).history();
  }

  List<Bytes> collections() {
    return byName.keySet().stream().sorted().toList();
  }

  public SortedMap<String, String> concerns() {
    var concerns = new TreeMap<String, String>();
    byName.forEach(
        (name, own) ->
            concerns.merge(
                own.concern(), name.toString(), BinaryOperator.minBy(String::compareTo)));
    concerns.remove("");
    return concerns;
  }

  public void note(Update update) {
    if (update.key().startsWith(StoredKeys.SETTINGS)) {
      Bytes name = StoredKeys.rest(update.key(), StoredKeys.SETTINGS.size());
      byName.compute(
          name, (key, old) -> update.value() == null ? null : CollectionSettings.of(update.row()));
    }
  }
}
