package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.LatestUpdates;
import dev.arkdb.daemon.log.stored.Layer;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The uncommitted tail laid over the committed rows, as they are stored. It takes in entries only
 * when someone reads, so plain puts, and secondaries that serve no local reads, pay nothing for it.
 */
final class Overlay implements View, Rows {
  private final Storage storage;
  private final LatestUpdates tail = new LatestUpdates();

  Overlay(Storage storage) {
    this.storage = storage;
  }

  /** Answers at once, even if that means waiting for the disk. */
  @Override
  public @Nullable Row get(Bytes key) {
    Update update = caughtUp().get(key);
    return update == null ? storage.get(key) : update.row();
  }

  @Override
  public void get(Bytes key, Consumer<@Nullable Row> then) {
    Update update = caughtUp().get(key);
    if (update == null) {
      storage.fetchRow(key, then);
    } else {
      then.accept(update.row());
    }
  }

  /** Answers at once too. */
  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    try (FrozenRows frozen = freeze(List.of(span))) {
      frozen.rows().scan(span, reverse, visitor);
    }
  }

  @Override
  public Gtid position() {
    return storage.log().last();
  }

  @Override
  public FrozenRows freeze(List<Span> spans) {
    return storage.freeze(spans).under(caughtUp(), spans);
  }

  /** What the uncommitted entries have made of a key, or null if they have not touched it. */
  @Nullable Update uncommitted(Bytes key) {
    return caughtUp().get(key);
  }

  void committed(Gtid commit) {
    tail.removeThrough(commit);
  }

  void forget() {
    tail.clear();
  }

  private Layer caughtUp() {
    LogState log = storage.log();
    Gtid after = Objects.requireNonNullElse(tail.last(), log.commit());
    if (!after.equals(log.last())) {
      log.tailAfter(after, Long.MAX_VALUE).forEach(tail::add);
    }
    return tail.layer();
  }
}
