package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.daemon.log.Span;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The keys as some operation of a write saw them. No write changes a key that it has put, so a key
 * was either deleted by then, or is as the write left it, or as the write found it.
 */
record Midway(Vantage before, Vantage after, List<Edit> edits) implements KeySource {
  /** A put of one key, or a delete. */
  record Edit(Span keys, boolean isPut) {}

  Midway with(Edit edit) {
    var all = new ArrayList<>(edits);
    all.add(edit);
    return new Midway(before, after, all);
  }

  /** The revision that etcd reports for an operation at this point. */
  long revision() {
    return (edits.isEmpty() ? before : after).revision();
  }

  @Override
  public @Nullable Stretch first(Span keys, boolean reverse) {
    List<Stretch> stretches = keys.isEmpty() ? List.of() : List.of(new Stretch(keys, before));
    for (Edit edit : edits) {
      if (!edit.keys().within(keys).isEmpty()) {
        stretches = edited(stretches, edit);
      }
    }
    Comparator<Stretch> order = Comparator.comparing(stretch -> stretch.keys().from());
    return stretches.stream().min(reverse ? order.reversed() : order).orElse(null);
  }

  private List<Stretch> edited(List<Stretch> stretches, Edit edit) {
    var parts = new ArrayList<Stretch>();
    for (Stretch stretch : stretches) {
      parts.add(new Stretch(stretch.keys().below(edit.keys().from()), stretch.vantage()));
      parts.add(new Stretch(stretch.keys().notBelow(edit.keys().to()), stretch.vantage()));
    }
    parts.removeIf(part -> part.keys().isEmpty());
    if (edit.isPut()) {
      parts.add(new Stretch(edit.keys(), after));
    }
    return parts;
  }
}
