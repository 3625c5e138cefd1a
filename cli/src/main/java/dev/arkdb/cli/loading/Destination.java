package dev.arkdb.cli.loading;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.Expiry;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.cli.records.RepeatedKeys;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Item;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Settings;
import dev.arkdb.client.transport.KeyLimits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The collection that an import fills. Unless it may overwrite, each put is on the condition that
 * the key is absent, so no race can make it replace anything. One thread at a time may use it.
 */
public final class Destination {
  private static final int TRIES = 10;

  /** Each answer may hold a large value, so more at once could fill the heap. */
  private static final int READS_AT_ONCE = 100;

  private final ArkClient ark;
  private final String name;
  private final ArkCollection collection;
  private final Options options;
  private final boolean overwrite;
  private final CarriedLeases leases;
  private @Nullable Boolean wasEmpty;
  private long expired;
  private long raisedTo;

  /** The options must have the set answer each write, or a failed condition would go unseen. */
  public Destination(
      ArkClient ark, String name, Options options, boolean overwrite, @Nullable Duration leaseTtl) {
    this.ark = ark;
    this.name = name;
    this.collection = ark.collection(name);
    this.options = options;
    this.overwrite = overwrite;
    this.leases = new CarriedLeases(ark.leases(), leaseTtl);
  }

  /** Throws {@link BadRecord} where {@link #store} would, and writes nothing. */
  public void check(List<KeyedRecord> records) {
    List<KeyedRecord> alive = alive(records);
    if (mayConflict()) {
      missing(alive);
    }
  }

  private boolean mayConflict() {
    if (!overwrite && wasEmpty == null) {
      try (Scan scan = collection.pages(Range.ALL.keysOnly().pageSize(1))) {
        wasEmpty = scan.items().findAny().isEmpty();
      } catch (NotAppliedException e) {
        if (e.code() != Failure.Code.DENIED) {
          throw e;
        }
        // A user with a prefix cannot look at the whole collection, but can at its own keys.
        wasEmpty = false;
      }
    }
    return Boolean.FALSE.equals(wasEmpty);
  }

  /**
   * Stores the records in one write, and returns whether the set lacked any.
   *
   * @throws BadRecord if one would replace another value
   */
  public boolean store(List<KeyedRecord> records) {
    boolean leased = records.stream().anyMatch(record -> record.expiry() != null);
    for (int attempt = 1; ; attempt++) {
      List<KeyedRecord> alive = alive(records);
      List<KeyedRecord> due = overwrite ? alive : distinct(alive);
      try {
        boolean changed = write(overwrite || attempt == 1 ? due : missing(due));
        expired += records.size() - alive.size();
        return changed;
      } catch (NotAppliedException e) {
        boolean leaseChanged = leased && e.code() == Failure.Code.REFUSED;
        if (attempt == TRIES || !(leaseChanged || e instanceof ConditionFailedException)) {
          throw e;
        } else if (leaseChanged) {
          leases.refresh();
        }
      }
    }
  }

  /**
   * Takes the revision of a dump of etcd, or 0. Its clients remember revisions, so those of the
   * collection that they will use go on from there.
   */
  public void goOnFrom(long revision) {
    if (revision > raisedTo && name.equals(KeyLimits.ETCD_COLLECTION)) {
      collection.change(Settings.UNCHANGED.history(true));
      collection.raiseRevision(revision);
      raisedTo = revision;
    }
  }

  /** How many records were left out, because their leases had ended. */
  public long expired() {
    return expired;
  }

  private boolean write(List<KeyedRecord> records) {
    var batch = new Batch();
    var granting = new HashMap<Long, Duration>();
    Condition condition = overwrite ? Condition.NONE : Condition.ABSENT;
    for (KeyedRecord record : records) {
      Expiry expiry = record.expiry();
      if (expiry == null) {
        batch.put(name, record.key(), record.value(), condition);
      } else {
        leases.grant(expiry, batch, granting);
        batch.put(name, record.key(), record.value(), condition, expiry.lease());
      }
    }
    if (batch.size() == 0) {
      return false;
    }
    ark.write(batch, options);
    leases.granted(granting);
    return true;
  }

  private List<KeyedRecord> alive(List<KeyedRecord> records) {
    return records.stream()
        .filter(each -> each.expiry() == null || leases.isAlive(each.expiry(), each.line()))
        .toList();
  }

  private static List<KeyedRecord> distinct(List<KeyedRecord> records) {
    var byKey = new LinkedHashMap<ByteString, KeyedRecord>();
    for (KeyedRecord record : records) {
      KeyedRecord first = byKey.putIfAbsent(record.key(), record);
      if (first != null
          && (!first.value().equals(record.value()) || first.lease() != record.lease())) {
        throw RepeatedKeys.differs(record, first.line());
      }
    }
    return List.copyOf(byKey.values());
  }

  private List<KeyedRecord> missing(List<KeyedRecord> records) {
    var missing = new ArrayList<KeyedRecord>();
    for (int from = 0; from < records.size(); from += READS_AT_ONCE) {
      List<KeyedRecord> some =
          records.subList(from, Math.min(records.size(), from + READS_AT_ONCE));
      List<CompletableFuture<Optional<Item>>> reads =
          some.stream().map(record -> collection.async().get(record.key())).toList();
      for (int i = 0; i < some.size(); i++) {
        KeyedRecord record = some.get(i);
        reads
            .get(i)
            .join()
            .ifPresentOrElse(held -> requireSame(record, held), () -> missing.add(record));
      }
    }
    return missing;
  }

  private void requireSame(KeyedRecord record, Item held) {
    boolean sameValue = held.value().equals(record.value());
    if (!sameValue || held.lease() != record.lease()) {
      throw new BadRecord(
          record.line(),
          "The key %s has a different %s in %s, from the write %s. To replace such keys, give --overwrite."
              .formatted(
                  Words.quoted(record.key().toStringUtf8()),
                  sameValue ? "lease" : "value",
                  Words.quoted(name),
                  held.version()));
    }
  }
}
