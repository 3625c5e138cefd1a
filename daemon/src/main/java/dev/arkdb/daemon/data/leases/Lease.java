package dev.arkdb.daemon.data.leases;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A lease as it is stored.
 *
 * @param deadline in milliseconds of the {@link LeaseClock}
 * @param keys how many are tied to it. A key that a plain put or a large range delete has freed
 *     still counts, since those do not look.
 */
public record Lease(
    long id, long ttlMillis, long deadline, long keys, long keyBytes, long valueBytes) {
  /** What to freeze so as to read every lease. */
  public static final Span ROWS = Span.prefixed(StoredKeys.LEASES);

  public static @Nullable Lease of(Rows rows, long id) {
    Row row = rows.get(StoredKeys.lease(id));
    return row == null ? null : decode(row);
  }

  public static Span rowsFrom(long id) {
    return ROWS.notBelow(StoredKeys.lease(id));
  }

  public static Lease decode(Row row) {
    Bytes value = row.value();
    return new Lease(
        StoredKeys.lastNumber(row.key()),
        value.numberAt(0),
        value.numberAt(8),
        value.numberAt(16),
        value.numberAt(24),
        value.numberAt(32));
  }

  public void store(Draft draft) {
    draft.put(StoredKeys.lease(id), Bytes.numbers(ttlMillis, deadline, keys, keyBytes, valueBytes));
  }

  public Lease renewedAt(long now) {
    return new Lease(id, ttlMillis, now + ttlMillis, keys, keyBytes, valueBytes);
  }

  /** With one key more, or with a sign of -1, one fewer. */
  Lease counting(int sign, Bytes key, long valueSize) {
    return new Lease(
        id,
        ttlMillis,
        deadline,
        keys + sign,
        keyBytes + (long) sign * key.size(),
        valueBytes + sign * valueSize);
  }

  /** The keys that were tied to it. Only those whose rows still name it are its own. */
  public List<Bytes> tiedKeys(Rows rows) {
    var tied = new ArrayList<Bytes>();
    if (keys > 0) {
      Bytes prefix = StoredKeys.leasedKeys(id);
      rows.scan(
          Span.prefixed(prefix), false, row -> tied.add(StoredKeys.rest(row.key(), prefix.size())));
    }
    return tied;
  }

  /** The key's row, if it would end with this lease (D1). */
  public @Nullable Row own(Rows rows, Bytes key) {
    Row row = rows.get(key);
    return row != null && row.stamp().lease() == id ? row : null;
  }

  public List<Bytes> ownKeys(Rows rows) {
    return tiedKeys(rows).stream().filter(key -> own(rows, key) != null).toList();
  }
}
