package dev.arkdb.cli.etcd;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.loading.PartialFailure;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.Item;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.Range;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.etcd.wire.CompactionRequest;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.LeaseRevokeRequest;
import dev.arkdb.etcd.wire.TxnRequest;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "move-out",
    description = {
      "Copy the collection etcd, and the leases, into a running etcd. Stop the writers first.",
      "No client may see the revision fall, so etcd's must have been raised past Ark's. If it has"
          + " not, the command changes nothing, and prints the steps."
    },
    footer = "  ark move-out etcd://10.0.0.5:2379")
public final class MoveOutCommand implements Runnable {
  /** etcd takes 128 operations and 1.5 MiB in a transaction. */
  private static final int OPERATIONS = 100;

  private static final int BYTES = 512 << 10;

  /** Room for the writes that Ark takes until the move. */
  private static final long HEADROOM = 1_000_000_000;

  @Parameters(index = "0", paramLabel = "etcd://HOST:PORT", description = "One member of the etcd.")
  private String url;

  @Option(names = "--overwrite", description = "Delete the keys and leases that etcd has.")
  private boolean overwrite;

  @Mixin private EtcdFlags etcdFlags;
  @Mixin private FormatOption format;
  @Mixin private SetOptions set;

  private final TxnRequest.Builder pending = TxnRequest.newBuilder();
  private long pendingBytes;
  private long keys;
  private long permanent;
  private long leases;

  @Override
  public void run() {
    try (ArkClient ark = set.connect();
        EtcdConnection etcd = etcdFlags.connect(url)) {
      long revision =
          ark.collections().stream()
              .filter(each -> each.name().equals(KeyLimits.ETCD_COLLECTION))
              .mapToLong(CollectionInfo::revision)
              .findAny()
              .orElseThrow(() -> new CommandFailure("The set has no collection named etcd."));
      etcd.requireOtherThan(ark);
      check(etcd, revision);
      try {
        copy(ark, etcd, revision);
      } catch (RuntimeException e) {
        throw new CommandFailure(
            CommandFailure.OUTCOME_UNKNOWN,
            PartialFailure.cause(e) + " etcd has part of the keys. Run it again with --overwrite.");
      }
      format.print(
          Json.of("records", keys).and("leases", leases).and("revision", revision),
          "Copied %s and %s to etcd, as of Ark's revision %s."
              .formatted(Words.count(keys, "key"), Words.count(leases, "lease"), revision));
    }
  }

  private void check(EtcdConnection etcd, long revision) {
    long etcds = etcd.revision();
    if (etcds < revision) {
      throw new CommandFailure(
          ("etcd's revision is %s and Ark's %s, so clients would see it fall. Nothing was written."
               + " Save etcd with `etcdctl snapshot save s.db`, and start each of its members from"
               + " `etcdutl snapshot restore s.db --bump-revision %s --mark-compacted`.")
              .formatted(etcds, revision, revision + HEADROOM));
    } else if (!overwrite && (etcd.count() > 0 || !etcd.leases().isEmpty())) {
      throw new CommandFailure(
          "etcd has keys or leases. Nothing was written. To delete them, give --overwrite.");
    }
  }

  private void copy(ArkClient ark, EtcdConnection etcd, long revision) {
    etcd.call(
        KVGrpc.getDeleteRangeMethod(),
        DeleteRangeRequest.newBuilder()
            .setKey(EtcdConnection.ZERO)
            .setRangeEnd(EtcdConnection.ZERO)
            .build());
    for (long id : etcd.leases()) {
      etcd.call(
          LeaseGrpc.getLeaseRevokeMethod(), LeaseRevokeRequest.newBuilder().setID(id).build());
    }
    ArkCollection collection = ark.collection(KeyLimits.ETCD_COLLECTION);
    try (var progress = new Progress();
        Stream<Item> items = collection.scan(Range.ALL)) {
      items
          .filter(item -> item.lease() == 0)
          .forEach(
              item -> {
                put(etcd, item);
                permanent++;
                progress.report(() -> "Copied " + Words.count(keys, "key") + "...");
              });
    }
    flush(etcd);
    // They come last, so that their holders have the most time to move over.
    for (LeaseInfo listed : ark.leases().list()) {
      ark.leases().inspect(listed.id()).ifPresent(lease -> copy(lease, collection, etcd));
    }
    // A watcher that comes from Ark must list again, since it would hear of no deletes.
    if (keys > 0) {
      etcd.call(
          KVGrpc.getCompactMethod(),
          CompactionRequest.newBuilder().setRevision(etcd.revision()).build());
    }
    requireNoWritesAfter(collection, revision);
  }

  /** etcd cannot begin a lease with part of its time gone. */
  private void copy(LeaseInfo lease, ArkCollection collection, EtcdConnection etcd) {
    long seconds = lease.timeToLive().plusMillis(999).toSeconds();
    etcd.call(
        LeaseGrpc.getLeaseGrantMethod(),
        LeaseGrantRequest.newBuilder().setID(lease.id()).setTTL(seconds).build());
    leases++;
    lease.keys().stream()
        .filter(key -> key.collection().equals(KeyLimits.ETCD_COLLECTION))
        .flatMap(key -> collection.get(key.key()).stream())
        .forEach(item -> put(etcd, item));
    flush(etcd);
  }

  private void put(EtcdConnection etcd, Item item) {
    int size = item.key().size() + item.value().size();
    if (pending.getSuccessCount() == OPERATIONS || pendingBytes + size > BYTES) {
      flush(etcd);
    }
    pending
        .addSuccessBuilder()
        .getRequestPutBuilder()
        .setKey(item.key())
        .setValue(item.value())
        .setLease(item.lease());
    pendingBytes += size;
    keys++;
  }

  private void flush(EtcdConnection etcd) {
    if (pending.getSuccessCount() > 0) {
      etcd.call(KVGrpc.getTxnMethod(), pending.build());
      pending.clear();
      pendingBytes = 0;
    }
  }

  /** A newer revision alone is no proof, since the end of a lease makes one too. */
  private void requireNoWritesAfter(ArkCollection collection, long revision) {
    try (Stream<Item> items = collection.scan(Range.ALL.keysOnly())) {
      long untouched =
          items
              .mapToLong(
                  item -> item.revision() > revision ? permanent + 1 : item.lease() == 0 ? 1 : 0)
              .sum();
      if (untouched != permanent) {
        throw new CommandFailure("Ark took writes during the copy. Stop its writers.");
      }
    }
  }
}
