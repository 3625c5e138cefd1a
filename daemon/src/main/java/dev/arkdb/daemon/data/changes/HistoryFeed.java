package dev.arkdb.daemon.data.changes;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.reads.CachedRows;
import dev.arkdb.daemon.data.reads.CollectionHistory;
import dev.arkdb.daemon.data.reads.NoSuchRevision;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The changes of one collection, by revision, with every key of a range and its previous value. */
public final class HistoryFeed implements ChangeFeed<Long> {
  private static final long RECENT_WEIGHT = 4 << 20;
  private static final long STRETCH_OVERHEAD = 200;

  private final Supplier<View> committed;
  private final Bytes collection;
  private final int pageItems;

  /**
   * The stretches that were read last, by the revision that each follows. A watcher that had no
   * room for one comes back for it, and would otherwise go to the disk for each response.
   */
  private final TreeMap<Long, Stretch<Long>> recent = new TreeMap<>();

  private final ArrayDeque<Long> byAge = new ArrayDeque<>();
  private long recentWeight;
  private long head;
  private @Nullable Gtid headAt;
  private boolean findingHead;

  public HistoryFeed(Supplier<View> committed, Bytes collection, int pageItems) {
    this.committed = committed;
    this.collection = collection;
    this.pageItems = pageItems;
  }

  public static WatchedChange<Long> of(ChangePage.KeyEvent event) {
    Row row = event.row();
    return new WatchedChange<>(
        event.revision(),
        row == null ? new Write.Mutation(event.key(), null).at(event.version()) : Update.of(row),
        event.previous());
  }

  @Override
  public Long head() {
    View view = committed.get();
    if (!findingHead && !view.position().equals(headAt)) {
      findingHead = true;
      headAt = view.position();
      CachedRows.read(
          view,
          () -> CollectionHistory.spansOf(collection),
          rows -> CollectionHistory.of(rows, collection).latest(),
          latest -> 0,
          latest -> {
            findingHead = false;
            head = latest;
          });
    }
    return head;
  }

  @Override
  public void read(Long after, @Nullable Span keys, Consumer<Reading<Long>> then) {
    Stretch<Long> known = recalled(after);
    if (known != null) {
      then.accept(known);
      return;
    }
    Span wanted = keys == null ? StoredKeys.keysOf(collection) : keys;
    try (FrozenRows rows = committed.get().freeze(CollectionHistory.spansOf(wanted))) {
      rows.fetch(
          frozen -> page(frozen, after + 1, wanted, keys),
          reading -> reading instanceof Stretch<Long> stretch ? weight(stretch) : 0,
          reading -> {
            if (keys == null && reading instanceof Stretch<Long> stretch) {
              remember(after, stretch);
            }
            then.accept(reading);
          });
    }
  }

  private Reading<Long> page(Rows rows, long first, Span wanted, @Nullable Span keys) {
    ChangePage page;
    try {
      page =
          CollectionHistory.of(rows, collection)
              .changes(wanted, first, Bytes.EMPTY, Long.MAX_VALUE, pageItems);
    } catch (NoSuchRevision e) {
      return new Gone<>(Math.max(e.next, first));
    }
    long end = page.nextRevision() - 1;
    if (end < first) {
      return page.nextKey().size() > 0 ? new LargeWrite<>(first) : new Gone<>(first);
    }
    return new Stretch<>(
        page.changes().stream()
            .filter(event -> event.revision() <= end)
            .map(HistoryFeed::of)
            .toList(),
        end,
        keys);
  }

  private @Nullable Stretch<Long> recalled(long after) {
    var changes = new ArrayList<WatchedChange<Long>>();
    long end = after;
    long room = Limits.PAGE_BYTES;
    for (var each = recent.floorEntry(end); each != null; each = recent.floorEntry(end)) {
      List<WatchedChange<Long>> all = each.getValue().changes();
      room -= weight(each.getValue());
      if (each.getValue().end() <= end || (room < 0 && end > after)) {
        break;
      }
      changes.addAll(all.subList(WatchedChange.firstAfter(all, end), all.size()));
      end = each.getValue().end();
    }
    return end == after ? null : new Stretch<>(changes, end, null);
  }

  private void remember(long after, Stretch<Long> stretch) {
    if (recent.putIfAbsent(after, stretch) == null) {
      byAge.add(after);
      recentWeight += weight(stretch);
    }
    while (recentWeight > RECENT_WEIGHT) {
      recentWeight -= weight(requireNonNull(recent.remove(byAge.remove())));
    }
  }

  /** Frees the memory, when nobody watches. */
  public void forget() {
    recent.clear();
    byAge.clear();
    recentWeight = 0;
  }

  private static long weight(Stretch<Long> stretch) {
    long weight = STRETCH_OVERHEAD;
    for (WatchedChange<Long> change : stretch.changes()) {
      weight += change.weight();
    }
    return weight;
  }
}
