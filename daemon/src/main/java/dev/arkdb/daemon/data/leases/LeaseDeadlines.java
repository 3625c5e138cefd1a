package dev.arkdb.daemon.data.leases;

import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A primary's leases, by when to look at each. That may be early: the lease's own row decides. */
public final class LeaseDeadlines {
  private record Due(long at, long id) {}

  private final TreeSet<Due> order =
      new TreeSet<>(Comparator.comparingLong(Due::at).thenComparingLong(Due::id));
  private final Map<Long, Due> byId = new HashMap<>();

  /** Reads the leases of earlier terms, a page at a time. */
  public void load(View latest, Span left) {
    latest.scan(
        new RowPage.Range(left, false, Limits.PAGE_ITEMS, Limits.PAGE_BYTES),
        page -> {
          page.rows().stream()
              .map(Lease::decode)
              .filter(lease -> !byId.containsKey(lease.id()))
              .forEach(this::add);
          if (page.next() != null) {
            load(latest, left.notBelow(page.next()));
          }
        });
  }

  public boolean isEmpty() {
    return order.isEmpty();
  }

  public long first() {
    return order.first().at();
  }

  public void note(Update update) {
    if (Lease.ROWS.contains(update.key())) {
      remove(StoredKeys.lastNumber(update.key()));
      Row row = update.row();
      if (row != null) {
        add(Lease.decode(row));
      }
    }
  }

  /** A lease whose deadline is before this time, or null. */
  public @Nullable Lease overdue(Rows latest, long time) {
    while (!order.isEmpty() && order.first().at() < time) {
      long id = order.first().id();
      Lease lease = Lease.of(latest, id);
      if (lease != null && lease.deadline() < time) {
        return lease;
      }
      remove(id);
      if (lease != null) {
        add(lease);
      }
    }
    return null;
  }

  private void add(Lease lease) {
    var due = new Due(lease.deadline(), lease.id());
    order.add(due);
    byId.put(lease.id(), due);
  }

  private void remove(long id) {
    Due due = byId.remove(id);
    if (due != null) {
      order.remove(due);
    }
  }
}
