package dev.arkdb.daemon.data.leases;

import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A lease as it is stored.
 *
 * @param deadline in milliseconds of the {@link LeaseClock}
 * @param keys how many are tied to it. A plain put or a large range delete frees a key without
 *     untying it, so this may be too high. It only decides how the end of the lease is logged.
 * @param owner the user that granted it, or empty
 */
public record Lease(
    long id,
    long ttlMillis,
    long deadline,
    long keys,
    long keyBytes,
    long valueBytes,
    String owner) {
  private static final int NUMBER_BYTES = 5 * Long.BYTES;
  private static final int TIES_JUDGED = 256;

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
        value.numberAt(32),
        StoredKeys.rest(value, NUMBER_BYTES).toString());
  }

  public void store(Draft draft) {
    draft.put(
        StoredKeys.lease(id),
        Bytes.numbers(ttlMillis, deadline, keys, keyBytes, valueBytes).plus(Bytes.utf8(owner)));
  }

  public Lease renewedAt(long now) {
    return new Lease(id, ttlMillis, now + ttlMillis, keys, keyBytes, valueBytes, owner);
  }

  /** With one key more, or with a sign of -1, one fewer. */
  Lease counting(int sign, Bytes key, long valueSize) {
    return new Lease(
        id,
        ttlMillis,
        deadline,
        keys + sign,
        keyBytes + (long) sign * key.size(),
        valueBytes + sign * valueSize,
        owner);
  }

  /** Whether its end would not fit in one entry that lists each key. */
  public boolean isLarge(StepSizes sizes) {
    return keys > sizes.keysOfLease()
        || keyBytes > Limits.KEY_BYTES_OF_LEASE
        || valueBytes > Limits.VALUE_BYTES_OF_LEASE;
  }

  /** The keys that were tied to a small lease. Only those whose rows still name it are its own. */
  public List<Bytes> tiedKeys(Rows rows) {
    var tied = new ArrayList<Bytes>();
    if (keys > 0) {
      rows.scan(
          StoredKeys.ties(id, Span.ALL), false, tie -> tied.add(StoredKeys.keyOfTie(tie.key())));
    }
    return tied;
  }

  /** The key's row, if it would end with this lease (D1). */
  public @Nullable Row own(Rows rows, Bytes key) {
    Row row = rows.get(key);
    return row != null && row.stamp().lease() == id ? row : null;
  }

  /**
   * Whether a caller may renew it, revoke it and put keys under it. Beside its owner, so may one
   * who could delete all its keys anyway. While it has none, that says nothing of whose it is.
   */
  public boolean isUsableBy(Access caller, Rows rows) {
    return caller.isUser(owner)
        || caller.may(Right.LEASES, StoredKeys.USERS)
        || (allowsAllKeys(caller, Right.WRITE, rows) && hasKeys(rows));
  }

  /** False also if it has too many ties to tell. */
  private boolean hasKeys(Rows rows) {
    return new RowPage.Range(StoredKeys.ties(id, Span.ALL), false, TIES_JUDGED, Limits.PAGE_BYTES)
        .read(rows).rows().stream()
            .anyMatch(tie -> own(rows, StoredKeys.keyOfTie(tie.key())) != null);
  }

  /** It passes each range that the caller has in one step. False also if that takes too many. */
  public boolean allowsAllKeys(Access caller, Right right, Rows rows) {
    Span left = Span.ALL;
    for (int step = 0; step < TIES_JUDGED; step++) {
      Row tie = keys == 0 ? null : rows.first(StoredKeys.ties(id, left), false);
      if (tie == null) {
        return true;
      }
      Bytes key = StoredKeys.keyOfTie(tie.key());
      Bytes denied = caller.firstDenied(right, key);
      if (denied.equals(key) && own(rows, key) != null) {
        return false;
      }
      left = left.past(key, false).notBelow(denied);
    }
    return false;
  }

  /**
   * Some of a lease's keys, in order. There may be none though more follow.
   *
   * @param next where the next page starts, or null if this is the last
   */
  public record KeyPage(List<Bytes> keys, @Nullable Bytes next) {}

  /**
   * One page of its keys. That is all of them if the lease is small. It may read any user's key.
   */
  public KeyPage keysFrom(Rows rows, Bytes start) {
    Span left = StoredKeys.ties(id, Span.ALL.notBelow(start));
    RowPage ties =
        new RowPage.Range(left, false, StepSizes.USUAL.keysOfLease(), Limits.PAGE_BYTES).read(rows);
    var own = new ArrayList<Bytes>();
    long bytesRead = 0;
    for (Row tie : ties.rows()) {
      Bytes key = StoredKeys.keyOfTie(tie.key());
      if (bytesRead > Limits.VALUE_BYTES_OF_LEASE) {
        return new KeyPage(own, key);
      }
      bytesRead += tie.value().numberAt(0);
      if (own(rows, key) != null) {
        own.add(key);
      }
    }
    return new KeyPage(own, ties.next() == null ? null : StoredKeys.keyOfTie(ties.next()));
  }
}
