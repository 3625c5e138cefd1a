package dev.arkdb.daemon.data.changes;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The changes of all collections, by their position in the oplog. */
public record OplogFeed(Storage storage, int stretchWeight) implements ChangeFeed<Gtid> {
  @Override
  public Gtid head() {
    return storage.log().commit();
  }

  @Override
  public boolean passes(Gtid position) {
    return position.isAfter(head()) || storage.log().contains(position);
  }

  @Override
  public void read(Gtid after, @Nullable Span keys, Consumer<Reading<Gtid>> then) {
    if (after.isBefore(storage.base()) || !passes(after)) {
      then.accept(new Gone<>(storage.base()));
    } else if (storage.isInMemory(after)) {
      then.accept(stretch(storage.committedAfter(after, stretchWeight)));
    } else {
      storage.fetchCommitted(after, stretchWeight, entries -> then.accept(stretch(entries)));
    }
  }

  private static Stretch<Gtid> stretch(List<Entry> entries) {
    var changes = new ArrayList<WatchedChange<Gtid>>(entries.size());
    for (Entry entry : entries) {
      for (Write.Mutation mutation : entry.mutations()) {
        if (StoredKeys.isUsers(mutation.key())) {
          changes.add(new WatchedChange<>(entry.gtid(), mutation.at(entry.gtid()), null));
        }
      }
    }
    return new Stretch<>(changes, entries.get(entries.size() - 1).gtid(), null);
  }
}
