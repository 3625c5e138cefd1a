package dev.arkdb.daemon.data.keys;

import dev.arkdb.daemon.data.history.Versions;
import dev.arkdb.daemon.data.leases.LeaseWriter;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes out what {@link ImpliedChanges} only imply, a bounded amount in each entry. It changes
 * nothing that a read can see.
 */
public final class Settler {
  private final Draft draft;
  private final LeaseWriter leases;
  private long bytesRead;

  public Settler(Draft draft) {
    this.draft = draft;
    leases = new LeaseWriter(draft);
  }

  /** Drafts one step of the oldest pending deletion (D9). */
  public void step() {
    Row cursor = draft.get(StoredKeys.SETTLED_TO);
    Span left = draft.implied().deletions().get(0).span();
    left = cursor == null ? left : left.notBelow(cursor.value());
    RowPage page =
        new RowPage.Range(left, false, draft.sizes.choreRows(), Limits.PAGE_BYTES)
            .read(draft.stored());
    Bytes next = settle(page.rows().stream().map(Row::key).toList());
    next = next == null ? page.next() : next;
    if (next != null) {
      draft.put(StoredKeys.SETTLED_TO, next);
    } else {
      draft.delete(StoredKeys.SETTLED_TO);
      draft.imply(draft.implied().withoutOldestDeletion());
      draft.storeImplied();
    }
  }

  /**
   * Deletes the keys that are hidden, saves those that are unsaved, and drops the ties that have
   * outlived their keys. Returns the first row that did not fit in the entry, or null.
   */
  public @Nullable Bytes settle(List<Bytes> keysAndTies) {
    for (Bytes key : keysAndTies) {
      if (draft.weight() >= Limits.CHORE_BYTES || bytesRead >= Limits.LISTED_DELETE_BYTES) {
        return key;
      }
      boolean isTie = !StoredKeys.isUsers(key);
      Row row = deleteIfHidden(isTie ? StoredKeys.keyOfTie(key) : key);
      if (isTie && (row == null || row.stamp().lease() != StoredKeys.leaseOfTie(key))) {
        leases.dropTie(key);
      } else if (!isTie && row != null && Versions.isUnsaved(draft, row)) {
        Versions.save(draft, row);
      }
    }
    return null;
  }

  /** Returns the row as users see it. */
  private @Nullable Row deleteIfHidden(Bytes key) {
    Row stored = draft.stored().get(key);
    if (stored == null) {
      return null;
    }
    bytesRead += stored.weight();
    Row row = draft.implied().stamped(stored);
    PendingDeletion deletion = draft.implied().hiding(stored);
    if (deletion == null) {
      return row;
    }
    draft.delete(key);
    leases.untie(row);
    long revision = deletion.revisionIn(StoredKeys.collection(key));
    if (revision != 0) {
      Versions.settle(draft, row, revision);
    }
    return null;
  }
}
