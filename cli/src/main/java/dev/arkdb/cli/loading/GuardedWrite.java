package dev.arkdb.cli.loading;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.records.writes.RolledBack.Cleared;
import dev.arkdb.cli.records.writes.RolledBack.Content;
import dev.arkdb.cli.records.writes.RolledBack.FullKey;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Compare;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Transaction;
import dev.arkdb.client.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Changes that apply only while their keys are as they were read. They are one transaction, unless
 * they are too many for one.
 */
final class GuardedWrite {
  private static final int OPERATIONS = 1_000;

  /** One write may compare 10,000 keys and 16 MiB, and its range delete counts towards that. */
  private static final int COMPARED_KEYS = 8_000;

  private static final int COMPARED_BYTES = 8 << 20;

  private record Step(List<Compare> guard, Batch batch) {}

  private final List<Step> steps = new ArrayList<>();

  /** Adds a range delete, and shows each key that it would remove. */
  void clear(ArkClient ark, Cleared cleared, Consumer<Item> visitor) {
    try (Scan scan = ark.collection(cleared.collection()).snapshot(cleared.range())) {
      Version read = scan.position().orElseThrow().version();
      Range rest = cleared.range();
      int keys = 0;
      long bytes = 0;
      for (var items = scan.items().iterator(); items.hasNext(); ) {
        Item item = items.next();
        visitor.accept(item);
        if (keys == COMPARED_KEYS || bytes >= COMPARED_BYTES) {
          clear(cleared.collection(), rest.before(item.key()), read);
          rest = rest.from(item.key());
          keys = 0;
          bytes = 0;
        }
        keys++;
        bytes += item.key().size() + item.value().size();
      }
      clear(cleared.collection(), rest, read);
    }
  }

  private void clear(String collection, Range range, Version read) {
    var next = new Version(read.term(), read.opid() + 1);
    steps.add(
        new Step(
            List.of(Compare.range(collection, range).version(Compare.Is.LESS, next)),
            new Batch().delete(collection, range)));
  }

  /** Adds a put, or with no value a delete. */
  void set(FullKey key, Optional<Content> value, Condition condition) {
    Step last = steps.isEmpty() ? null : steps.get(steps.size() - 1);
    if (last == null || last.guard.size() + last.batch.size() == OPERATIONS) {
      last = new Step(List.of(), new Batch());
      steps.add(last);
    }
    ByteString bytes = value.map(Content::bytes).orElse(ByteString.EMPTY);
    if (value.isEmpty()) {
      last.batch.delete(key.collection(), key.key(), condition);
    } else if (value.get().lease() == 0) {
      last.batch.put(key.collection(), key.key(), bytes, condition);
    } else {
      last.batch.put(key.collection(), key.key(), bytes, condition, value.get().lease());
    }
  }

  List<Transaction> transactions() {
    return steps.stream().map(step -> Transaction.when(step.guard).then(step.batch)).toList();
  }
}
