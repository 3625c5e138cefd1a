package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.LatestUpdates;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.RowPage;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Update;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The uncommitted tail laid over the committed data. It takes in entries only when someone reads,
 * so plain puts, and secondaries that serve no local reads, pay nothing for it.
 */
final class Overlay implements View {
  private final Storage storage;
  private final LatestUpdates tail = new LatestUpdates();

  Overlay(Storage storage) {
    this.storage = storage;
  }

  /** Answers at once, even if that means waiting for the disk. */
  @Nullable Row read(Bytes key) {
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

  @Override
  public void scan(RowPage.Range range, Consumer<RowPage> then) {
    RowPage.Builder page = caughtUp().beginPage(range);
    storage.fetchPage(
        range,
        committed -> {
          committed.rows().forEach(page::add);
          then.accept(page.build(committed.next()));
        });
  }

  void committed(Gtid commit) {
    tail.removeThrough(commit);
  }

  void forget() {
    tail.clear();
  }

  private LatestUpdates caughtUp() {
    LogState log = storage.log();
    Gtid after = Objects.requireNonNullElse(tail.last(), log.commit());
    if (!after.equals(log.last())) {
      log.tailAfter(after, Long.MAX_VALUE).forEach(tail::add);
    }
    return tail;
  }
}
