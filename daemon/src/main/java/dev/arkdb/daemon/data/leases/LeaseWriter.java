package dev.arkdb.daemon.data.leases;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.Postponed;
import dev.arkdb.daemon.data.rows.Rejected;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.List;
import java.util.SplittableRandom;

/** Keeps the rows of leases, and those that tie keys to them. */
public final class LeaseWriter {
  /** Beyond so many, ties go in one range delete, which costs the engine more than a few keys. */
  private static final int LISTED_TIES = 64;

  private final Draft draft;

  public LeaseWriter(Draft draft) {
    this.draft = draft;
  }

  public static long count(Rows rows) {
    Row row = rows.get(StoredKeys.LEASE_COUNT);
    return row == null ? 0 : row.value().numberAt(0);
  }

  /** Returns the id, which it chooses if 0 is wanted. */
  public long grant(long wanted, long ttlMillis, long deadline, String owner) {
    long id = wanted;
    if (id == 0) {
      var ids = new SplittableRandom((draft.gtid.term() << 40) + draft.gtid.opid());
      do {
        id = ids.nextLong(1, Long.MAX_VALUE);
      } while (Lease.of(draft, id) != null);
    }
    Rejected.unless(Lease.of(draft, id) == null, Write.Reason.LEASE_EXISTS);
    long count = count(draft);
    Rejected.unless(count < Limits.LEASES, Write.Reason.TOO_MANY_LEASES);
    new Lease(id, ttlMillis, deadline, 0, 0, 0, owner).store(draft);
    draft.put(StoredKeys.LEASE_COUNT, Bytes.numbers(count + 1));
    return id;
  }

  /** Removes the lease and these ties, but not its keys. */
  public void remove(Lease lease, List<Bytes> tied) {

    if (tied.size() > LISTED_TIES) {
      draft.clear(StoredKeys.ties(lease.id(), Span.ALL));
    } else {
      tied.forEach(key -> draft.delete(StoredKeys.tie(lease.id(), key)));
    }
    draft.delete(StoredKeys.lease(lease.id()));
    draft.put(StoredKeys.LEASE_COUNT, Bytes.numbers(count(draft) - 1));
  }

  public void tie(long id, Bytes key, int valueSize) {
    Lease before = Lease.of(draft, id);
    if (before == null) {
      throw new Rejected(Write.Reason.NO_SUCH_LEASE);
    }
    Lease lease = without(before, key).counting(1, key, valueSize);
    if (draft.hasOldReaders() && lease.isLarge(draft.sizes)) {
      throw Postponed.untilUpgraded(
          "Until the set is upgraded, a lease holds at most %s keys, with %s KiB of keys and %s MiB of values."
              .formatted(
                  draft.sizes.keysOfLease(),
                  Limits.KEY_BYTES_OF_LEASE >> 10,
                  Limits.VALUE_BYTES_OF_LEASE >> 20));
    }
    draft.put(StoredKeys.tie(id, key), Bytes.numbers(valueSize));
    lease.store(draft);
  }

  public void untie(Row row) {
    long id = row.stamp().lease();
    Lease lease = id == 0 ? null : Lease.of(draft, id);
    if (lease != null) {
      without(lease, row.key()).store(draft);
      draft.delete(StoredKeys.tie(id, row.key()));
    }
  }

  /** Deletes a tie whose key is no longer the lease's. The lease may have ended. */
  public void dropTie(Bytes tie) {
    Lease lease = Lease.of(draft, StoredKeys.leaseOfTie(tie));
    if (lease != null) {
      without(lease, StoredKeys.keyOfTie(tie)).store(draft);
    }
    draft.delete(tie);
  }

  private Lease without(Lease lease, Bytes key) {
    Row tie = draft.get(StoredKeys.tie(lease.id(), key));
    return tie == null ? lease : lease.counting(-1, key, tie.value().numberAt(0));
  }
}
