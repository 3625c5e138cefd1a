package dev.arkdb.cli.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.Item;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Options;
import dev.arkdb.client.Page;
import dev.arkdb.client.Range;
import dev.arkdb.client.Settings;
import dev.arkdb.etcd.wire.KeyValue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The collection that is made equal to an etcd. If it has history, its keys keep etcd's revisions,
 * and the set refuses every further change from here once the collection has had a write of its
 * own.
 */
final class Mirror {
  private static final int OPERATIONS = 500;

  /** A larger value goes alone, since a collection with history counts each twice. */
  private static final int BYTES = 512 << 10;

  private final ArkClient ark;
  private final Options options;
  private final String name;
  private final ArkCollection collection;
  private final Optional<CollectionInfo> before;
  private final boolean keepsRevisions;
  private final List<Operation> pending = new ArrayList<>();
  private long pendingBytes;
  private long revision;
  private boolean changed;

  Mirror(ArkClient ark, Options options, String name, boolean needsHistory) {
    this.ark = ark;
    this.options = options;
    this.name = name;
    collection = ark.collection(name);
    before = ark.collections().stream().filter(each -> each.name().equals(name)).findAny();
    keepsRevisions = needsHistory || hadHistory();
  }

  private boolean hadHistory() {
    return before.filter(CollectionInfo::history).isPresent();
  }

  boolean hasChanged() {
    return changed;
  }

  boolean isEmpty() {
    try (Stream<Item> items = collection.scan(Range.ALL.keysOnly().pageSize(1))) {
      return items.findAny().isEmpty();
    }
  }

  /** Whether keys with etcd's revisions cannot go beside what the collection has. */
  boolean needsNewHistory() {
    try {
      // This also shows that the set takes such writes from this caller, before anything is
      // deleted.
      if (keepsRevisions) {
        write(List.of(), 0);
      }
      return false;
    } catch (NotAppliedException e) {
      if (e.code() != (hadHistory() ? Failure.Code.CONDITION_FAILED : Failure.Code.REFUSED)) {
        throw e;
      }
      return true;
    }
  }

  /** Deletes the keys and the history. The settings stay. */
  void beginNewHistory() {
    if (!isEmpty()) {
      ark.write(new Batch().delete(name, Range.ALL), options);
      changed = true;
    }
    if (hadHistory()) {
      collection.change(Settings.UNCHANGED.history(false));
      changed = true;
    }
    long kept = before.map(CollectionInfo::keptRevisions).orElse(0L);
    collection.change(Settings.UNCHANGED.history(true).keepRevisions(kept));
    changed = true;
  }

  /**
   * Shows each key of a range that is not the same in both.
   *
   * @param differing is given etcd's and Ark's, of which one may be null
   */
  void compare(
      Range range, List<KeyValue> etcds, BiConsumer<@Nullable KeyValue, @Nullable Item> differing) {
    var missing = new LinkedHashMap<ByteString, KeyValue>();
    etcds.forEach(item -> missing.put(item.getKey(), item));
    for (Optional<Range> left = Optional.of(range); left.isPresent(); ) {
      Page page = collection.page(left.get());
      for (Item held : page.items()) {
        KeyValue wanted = missing.remove(held.key());
        if (wanted == null
            || !hasSameContent(wanted, held)
            || (keepsRevisions
                && (wanted.getModRevision() != held.revision()
                    || wanted.getCreateRevision() != held.created()
                    || wanted.getVersion() != held.writes()))) {
          differing.accept(wanted, held);
        }
      }
      // The rest is read afresh, since the visitor may have written meanwhile.
      List<Item> items = page.items();
      left =
          items.isEmpty()
              ? page.next()
              : page.next()
                  .map(
                      rest ->
                          rest.from(items.get(items.size() - 1).key().concat(EtcdConnection.ZERO)));
    }
    missing.values().forEach(wanted -> differing.accept(wanted, null));
  }

  private static boolean hasSameContent(KeyValue wanted, Item held) {
    return wanted.getValue().equals(held.value()) && wanted.getLease() == held.lease();
  }

  void refuseToLose(@Nullable KeyValue wanted, @Nullable Item held) {
    if (held != null && (wanted == null || !hasSameContent(wanted, held))) {
      throw new CommandFailure(
          "The key %s in %s %s. To make the collection equal to etcd, give --overwrite."
              .formatted(
                  Words.quoted(held.keyText()),
                  Words.quoted(name),
                  wanted == null ? "is not in etcd" : "has a different value or lease in etcd"));
    }
  }

  /** Says that etcd has reached this revision, so that Ark's must not be lower. */
  void reach(long etcds) {
    revision = Math.max(revision, etcds);
  }

  void put(KeyValue item) {
    reach(item.getModRevision());
    Operation.Builder put = on(item.getKey());
    if (item.getLease() == 0) {
      put.setPut(item.getValue());
    } else {
      put.getLeasedPutBuilder().setValue(item.getValue()).setLease(item.getLease());
    }
    if (keepsRevisions) {
      put.getOriginBuilder()
          .setCreated(item.getCreateRevision())
          .setRevision(item.getModRevision())
          .setWrites(item.getVersion());
    }
    add(put.build());
  }

  void delete(ByteString key) {
    Operation.Builder delete = on(key).setDelete(Operation.Delete.getDefaultInstance());
    add(
        (keepsRevisions ? delete.setOrigin(Operation.Origin.getDefaultInstance()) : delete)
            .build());
  }

  private Operation.Builder on(ByteString key) {
    return Operation.newBuilder().setCollection(name).setKey(key);
  }

  void add(Operation operation) {
    // A history holds a key three times, and a lease once more.
    long weight = operation.getSerializedSize() + 3L * operation.getKey().size();
    if (pending.size() == OPERATIONS || pendingBytes + weight > BYTES) {
      flush();
    }
    pending.add(operation);
    pendingBytes += weight;
  }

  void flush() {
    if (!pending.isEmpty()) {
      write(pending, pending.stream().anyMatch(Operation::hasOrigin) ? Math.max(1, revision) : 0);
      changed = true;
      pending.clear();
      pendingBytes = 0;
    }
  }

  /** etcd's revision may have risen though no key differs, as when one has come and gone. */
  void flushRevision() {
    flush();
    if (keepsRevisions
        && ark.collections().stream()
            .anyMatch(each -> each.name().equals(name) && each.revision() <= revision)) {
      write(List.of(), revision);
      changed = true;
    }
  }

  /** Any thread may call this. */
  BatchResult write(List<Operation> operations, long reached) {
    var batch = new Batch();
    operations.forEach(batch::add);
    if (keepsRevisions) {
      batch.add(Operation.newBuilder().setCollection(name).setMirror(reached).build());
    }
    return ark.write(batch, options);
  }
}
