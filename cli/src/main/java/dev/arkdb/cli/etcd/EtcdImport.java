package dev.arkdb.cli.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.loading.Destination;
import dev.arkdb.cli.loading.PartialFailure;
import dev.arkdb.cli.loading.RecordBatches;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.Expiry;
import dev.arkdb.cli.records.KeyedRecord;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.OutcomeUnknownException;
import dev.arkdb.client.Settings;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.LeaseTimeToLiveResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Copies an etcd's keys as of one revision, and its leases with their ids and the time they have
 * left.
 */
public final class EtcdImport {
  private static final Duration LONGEST_TTL = Duration.ofDays(3_650);

  /** What was copied, and as of which of etcd's revisions. */
  public record Outcome(long keys, long leases, long revision) {}

  private final EtcdSource source;
  private final ArkClient ark;
  private final String collection;
  private final Destination destination;
  private final RecordBatches batches = new RecordBatches(this::store);
  private boolean changed;
  private long keys;
  private long permanent;
  private long leased;
  private long leases;

  public EtcdImport(EtcdSource source, ArkClient ark, String collection, Destination destination) {
    this.source = source;
    this.ark = ark;
    this.collection = collection;
    this.destination = destination;
  }

  public Outcome run() {
    long revision = source.revision();
    boolean overtaken;
    try (var progress = new Progress()) {
      check(revision, progress);
      prepare(revision);
      source.forEachPage(
          revision,
          page -> {
            page.forEach(this::addUnlessLeased);
            progress.report(() -> "Imported " + Words.count(keys, "key") + "...");
          });
      batches.flush();
      // They come last, so that their holders have the most time to move over.
      source.leases().forEach(id -> source.lease(id).ifPresent(lease -> copy(lease, revision)));
      overtaken = tookWritesAfter(revision);
    } catch (ArkException | CommandFailure | BadRecord | CompletionException e) {
      throw changed || e instanceof OutcomeUnknownException
          ? new CommandFailure(
              CommandFailure.OUTCOME_UNKNOWN,
              PartialFailure.cause(e)
                  + " The import stopped after "
                  + Words.count(keys, "key")
                  + ". It is safe to run again.")
          : new CommandFailure(PartialFailure.cause(e) + " Nothing was written.");
    }
    if (overtaken) {
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          "The copy is of etcd's revision %s, and lacks the writes that etcd took during the import. Stop its writers, drop the collection, and import again."
              .formatted(revision));
    }
    long copied = keys - destination.expired();
    if (copied < permanent + leased) {
      Output.note(
          "Left out: "
              + Words.count(permanent + leased - copied, "key")
              + " whose lease ended during the import.");
    }
    return new Outcome(copied, leases, revision);
  }

  private void check(long revision, Progress progress) {
    source.leases().forEach(EtcdImport::requirePositive);
    if (destination.mayConflict()) {
      source.forEachPage(
          revision,
          page -> {
            destination.checkValues(page.stream().map(item -> record(item, null)).toList());
            progress.report(() -> "Comparing with the keys that Ark has...");
          });
    }
  }

  /**
   * A newer revision alone is no proof: the end of a lease makes one too, and would fail a copy
   * that lacks nothing.
   */
  private boolean tookWritesAfter(long revision) {
    long latest = source.revision();
    if (latest == revision) {
      return false;
    }
    var untouched = new LongAdder();
    var written = new LongAdder();
    source.forEachPage(
        latest,
        page -> {
          untouched.add(page.stream().filter(item -> item.getLease() == 0).count());
          written.add(page.stream().filter(item -> item.getModRevision() > revision).count());
        });
    return written.sum() > 0 || untouched.sum() != permanent;
  }

  /** Clients remember etcd's revisions, so Ark's go on from there. */
  private void prepare(long revision) {
    Optional<CollectionInfo> history =
        ark.collections().stream()
            .filter(each -> each.name().equals(collection) && each.history())
            .findAny();
    boolean begins = history.isEmpty() && collection.equals(KeyLimits.ETCD_COLLECTION);
    if (begins) {
      ark.collection(collection).change(Settings.UNCHANGED.history(true));
      changed = true;
    }
    if (begins || history.isPresent()) {
      ark.collection(collection).raiseRevision(revision);
      changed |= history.filter(before -> before.revision() < revision).isPresent();
    }
  }

  private void addUnlessLeased(KeyValue item) {
    if (item.getLease() == 0) {
      permanent++;
      batches.add(record(item, null));
    } else {
      leased++;
    }
  }

  private void copy(LeaseTimeToLiveResponse lease, long revision) {
    long id = lease.getID();
    requirePositive(id);
    Duration ttl =
        Collections.min(
            List.of(Duration.ofSeconds(Math.max(1, lease.getGrantedTTL())), LONGEST_TTL));
    // etcd rounds the time left down.
    var term = new Expiry.Term(ttl, Instant.now().plusSeconds(lease.getTTL() + 1));
    changed |= destination.grant(new Expiry(id, term));
    for (ByteString key : lease.getKeysList()) {
      source
          .get(key, revision)
          .filter(found -> found.getLease() == id)
          .ifPresent(item -> batches.add(record(item, term)));
    }
    batches.flush();
    leases++;
  }

  private static void requirePositive(long id) {
    if (id < 0) {
      throw new CommandFailure(
          "Ark's leases have no negative ids, but etcd has the lease "
              + id
              + ". Revoke it, or let it end.");
    }
  }

  private static KeyedRecord record(KeyValue item, Expiry.@Nullable Term term) {
    Expiry expiry = item.getLease() == 0 ? null : new Expiry(item.getLease(), term);
    return new KeyedRecord(0, item.getKey(), item.getValue(), expiry);
  }

  private void store(List<KeyedRecord> records) {
    changed |= destination.store(records);
    keys += records.size();
  }
}
