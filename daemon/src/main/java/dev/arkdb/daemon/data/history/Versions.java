package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.stored.Rows;
import org.jspecify.annotations.Nullable;

/** The rows that hold a key as some revision left it. */
public final class Versions {
  private static final int GTID_BYTES = 2 * Long.BYTES;

  private Versions() {}

  /** The key as this revision wrote it, or null if it did not, or deleted it. */
  static @Nullable Row at(Rows rows, Bytes key, long revision) {
    return revision == 0 ? null : decode(key, rows.get(StoredKeys.version(key, revision)));
  }

  /** The same for the last revision up to this one that lists the key. */
  static @Nullable Row upTo(Rows rows, Bytes key, long revision) {
    var upToHere = new Span(StoredKeys.version(key, 0), StoredKeys.version(key, revision + 1));
    return decode(key, rows.first(upToHere, true));
  }

  static @Nullable Row decode(Bytes key, @Nullable Row version) {
    if (version == null || version.stamp().writes() == 0) {
      return null;
    }
    Bytes value = version.value();
    Stamp stamp = version.stamp();
    if (stamp.created() != 0) {
      return new Row(key, value, version.version(), stamp);
    }
    return new Row(
        key,
        StoredKeys.rest(value, GTID_BYTES),
        new Gtid(value.numberAt(0), value.numberAt(Long.BYTES)),
        new Stamp(stamp.lease(), stamp.revision(), stamp.revision(), 1));
  }

  /** A stamp with no writes stands for a deletion. */
  static void markDeleted(Draft draft, Bytes key, long revision) {
    draft.put(StoredKeys.version(key, revision), Bytes.EMPTY, new Stamp(0, 0, revision, 0));
  }

  /** Whether a key is from before its history began, so that changing it would lose its past. */
  public static boolean isUnsaved(Draft draft, Row row) {
    long revision = row.stamp().revision();
    return row.stamp().writes() == 1
        && revision == draft.implied().base(StoredKeys.collection(row.key()))
        && draft.get(StoredKeys.version(row.key(), revision)) == null;
  }

  /**
   * Gives such a key its version at the base revision (D10). The new row has the GTID of this
   * entry, so the key's own goes before the value, and a creation of 0 says so.
   */
  public static void save(Draft draft, Row row) {
    long base = row.stamp().revision();
    draft.put(
        StoredKeys.version(row.key(), base),
        Bytes.numbers(row.version().term(), row.version().opid()).plus(row.value()),
        new Stamp(row.stamp().lease(), 0, base, 1));
  }

  /** Adds a key to the revision of the pending deletion that hid it (D9). */
  public static void settle(Draft draft, Row row, long revision) {
    if (isUnsaved(draft, row)) {
      save(draft, row);
    }
    markDeleted(draft, row.key(), revision);
    draft.put(
        StoredKeys.settledKey(StoredKeys.collection(row.key()), revision, row.key()),
        Bytes.numbers(row.stamp().revision()));
  }
}
