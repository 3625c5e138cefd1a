package dev.arkdb.cli.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.Output;
import dev.arkdb.cli.Progress;
import dev.arkdb.cli.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Batch;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Settings;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * Copies an etcd's keys as of one revision, and its leases with their ids and the time they have
 * left.
 */
public final class EtcdImport {
  private static final int BATCH_KEYS = 500;
  private static final int BATCH_BYTES = 512 << 10;
  private static final Duration LONGEST_TTL = Duration.ofDays(3_650);

  /** What was copied, and as of which of etcd's revisions. */
  public record Outcome(long keys, long leases, long revision) {}

  private final EtcdSource source;
  private final ArkClient ark;
  private final String collection;
  private Batch batch = new Batch();
  private int batchKeys;
  private long batchBytes;
  private long keys;
  private long leases;

  /** The keys that had a lease at the revision, and have yet to be copied. */
  private long leased;

  public EtcdImport(EtcdSource source, ArkClient ark, String collection) {
    this.source = source;
    this.ark = ark;
    this.collection = collection;
  }

  public Outcome run() {
    long revision = source.revision();
    try (var progress = new Progress()) {
      prepare(revision);
      source.forEachPage(
          revision,
          page -> {
            page.forEach(this::addUnlessLeased);
            progress.report(() -> "Imported " + Words.count(keys, "key") + "...");
          });
      flush();
      // They come last, so that their holders have the most time to move over.
      source.leases().forEach(id -> source.lease(id).ifPresent(lease -> copy(lease, revision)));
    } catch (ArkException | CommandFailure e) {
      // The client's "nothing" speaks of one batch, and would be read as the whole import.
      String cause =
          String.valueOf(Errors.explain(e).getMessage())
              .replaceAll(" Nothing (was written|changed)\\.", "");
      throw new CommandFailure(
          cause
              + " The import stopped after "
              + Words.count(keys, "key")
              + ". It is safe to run again.");
    }
    if (leased > 0) {
      Output.note(
          "Left out: "
              + Words.count(leased, "key")
              + " whose lease ended or changed during the import.");
    }
    if (source.revision() != revision) {
      Output.note(
          "etcd took writes during the import, and those are not copied. Stop its writers, drop the"
              + " collection, and import again.");
    }
    return new Outcome(keys, leases, revision);
  }

  /** Clients remember etcd's revisions, so Ark's go on from there. */
  private void prepare(long revision) {
    boolean history =
        ark.collections().stream()
            .filter(each -> each.name().equals(collection))
            .anyMatch(CollectionInfo::history);
    if (!history && collection.equals(KeyLimits.ETCD_COLLECTION)) {
      ark.collection(collection).change(Settings.UNCHANGED.history(true));
      history = true;
    }
    if (history) {
      ark.collection(collection).raiseRevision(revision);
    }
  }

  private void addUnlessLeased(KeyValue item) {
    if (item.getLease() == 0) {
      add(item);
    } else {
      leased++;
    }
  }

  private void copy(LeaseTimeToLiveResponse lease, long revision) {
    long id = lease.getID();
    if (id < 0) {
      throw new CommandFailure(
          "Ark's leases have no negative ids, but etcd has the lease "
              + id
              + ". Revoke it, or let it end.");
    }
    if (ark.leases().inspect(id).isEmpty()) {
      Duration ttl =
          Collections.min(
              List.of(Duration.ofSeconds(Math.max(1, lease.getGrantedTTL())), LONGEST_TTL));
      // etcd rounds the time left down.
      batch.grant(id, ttl, Collections.min(List.of(Duration.ofSeconds(lease.getTTL() + 1), ttl)));
    }
    for (ByteString key : lease.getKeysList()) {
      Optional<KeyValue> item = source.get(key, revision).filter(found -> found.getLease() == id);
      if (item.isPresent()) {
        leased--;
        add(item.get());
      }
    }
    flush();
    leases++;
  }

  private void add(KeyValue item) {
    // A history holds a key three times, and a lease once more.
    long bytes = 4L * item.getKey().size() + item.getValue().size();
    if (batchKeys == BATCH_KEYS || (batchKeys > 0 && batchBytes + bytes > BATCH_BYTES)) {
      flush();
    }
    if (item.getLease() == 0) {
      batch.put(collection, item.getKey(), item.getValue(), Condition.NONE);
    } else {
      batch.put(collection, item.getKey(), item.getValue(), Condition.NONE, item.getLease());
    }
    batchKeys++;
    batchBytes += bytes;
  }

  private void flush() {
    if (batch.size() > 0) {
      ark.write(batch);
    }
    keys += batchKeys;
    batch = new Batch();
    batchKeys = 0;
    batchBytes = 0;
  }
}
