package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The last update of each key, and the spans that were cleared, to be laid over older rows. */
public final class Layer {
  private final TreeMap<Bytes, Update> updates = new TreeMap<>();
  private final List<Update> rangeDeletes = new ArrayList<>();

  public void add(Update update) {
    if (update.end() == null) {
      updates.put(update.key(), update);
    } else {
      update.span().of(updates).clear();
      rangeDeletes.add(update);
    }
  }

  /** Forgets what an entry did, unless a later one has replaced it. */
  public void remove(Entry entry) {
    for (Write.Mutation mutation : entry.mutations()) {
      updates.computeIfPresent(
          mutation.key(), (key, update) -> update.version().equals(entry.gtid()) ? null : update);
    }
    if (!rangeDeletes.isEmpty()) {
      rangeDeletes.removeIf(update -> update.version().equals(entry.gtid()));
    }
  }

  /** What has become of a key, or null if that is for the older rows to say. */
  public @Nullable Update get(Bytes key) {
    Update own = updates.get(key);
    for (int i = 0; own == null && i < rangeDeletes.size(); i++) {
      own = rangeDeletes.get(i).span().contains(key) ? rangeDeletes.get(i) : null;
    }
    return own;
  }

  Layer copy(List<Span> spans) {
    var copy = new Layer();
    spans.forEach(span -> copy.updates.putAll(span.of(updates)));
    copy.rangeDeletes.addAll(rangeDeletes);
    return copy;
  }

  long weight() {
    long weight = 0;
    for (Update update : updates.values()) {
      Row row = update.row();
      weight += 128 + (row == null ? update.key().size() : row.weight());
    }
    return weight;
  }

  /** The layer must not change during a scan. */
  public Rows over(Rows older) {
    return new Rows() {
      @Override
      public @Nullable Row get(Bytes key) {
        Update update = Layer.this.get(key);
        return update == null ? older.get(key) : update.row();
      }

      @Override
      public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
        NavigableMap<Bytes, Update> newer = span.of(updates);
        var merge = new Merge(reverse ? newer.descendingMap() : newer, reverse, visitor);
        List<Span> parts = uncleared(span);
        for (int i = 0; i < parts.size() && merge.wanted; i++) {
          older.scan(parts.get(reverse ? parts.size() - 1 - i : i), reverse, merge);
        }
        merge.showNewerBefore(null);
      }
    };
  }

  /** A scan must not step through a million rows that are hidden. */
  private List<Span> uncleared(Span span) {
    List<Span> parts = span.isEmpty() ? List.of() : List.of(span);
    for (Update rangeDelete : rangeDeletes) {
      Span gone = rangeDelete.span();
      parts =
          parts.stream()
              .flatMap(part -> Stream.of(part.below(gone.from()), part.notBelow(gone.to())))
              .filter(part -> !part.isEmpty())
              .toList();
    }
    return parts;
  }

  /** Is shown the older rows, and shows them on with the updates in their places. */
  private static final class Merge implements Predicate<Row> {
    private final Iterator<Update> newer;
    private final int direction;
    private final Predicate<Row> visitor;
    private @Nullable Update head;
    private boolean wanted = true;

    Merge(NavigableMap<Bytes, Update> updates, boolean reverse, Predicate<Row> visitor) {
      this.visitor = visitor;
      newer = updates.values().iterator();
      direction = reverse ? -1 : 1;
      head = newer.hasNext() ? newer.next() : null;
    }

    @Override
    public boolean test(Row older) {
      showNewerBefore(older.key());
      if (wanted && (head == null || !head.key().equals(older.key()))) {
        wanted = visitor.test(older);
      }
      return wanted;
    }

    void showNewerBefore(@Nullable Bytes key) {
      while (wanted && head != null && (key == null || direction * head.key().compareTo(key) < 0)) {
        Row row = head.row();
        head = newer.hasNext() ? newer.next() : null;
        wanted = row == null || visitor.test(row);
      }
    }
  }
}
