package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.PendingDeletion;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Shows a view of the stored rows as users see them. */
record LogicalView(View stored, Supplier<ImpliedChanges> implied) implements View {
  @Override
  public void get(Bytes key, Consumer<@Nullable Row> then) {
    // By the time that the disk answers, the deletion that hides the row may have been settled.
    ImpliedChanges now = implied.get();
    stored.get(key, now.isEmpty() ? then : row -> then.accept(now.show(row)));
  }

  @Override
  public Gtid position() {
    return stored.position();
  }

  /** The ties of a lease that is ending are frozen too. They tell which keys are hidden. */
  @Override
  public FrozenRows freeze(List<Span> spans) {
    ImpliedChanges now = implied.get();
    if (now.isEmpty()) {
      return stored.freeze(spans);
    }
    Stream<Span> ties =
        now.deletions().stream().filter(each -> each.lease() != 0).map(PendingDeletion::span);
    FrozenRows frozen = stored.freeze(Stream.concat(spans.stream(), ties).toList());
    return new FrozenRows(now.over(frozen.rows()), frozen.weight(), frozen.source());
  }
}
