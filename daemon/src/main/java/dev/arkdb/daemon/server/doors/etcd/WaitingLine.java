package dev.arkdb.daemon.server.doors.etcd;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Comparison;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.LeaderKey;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import io.grpc.Status;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The keys under a name, each with its owner's lease. The oldest holds the lock, or leads. Go's
 * client keeps the same keys by itself, so its locks and these exclude each other.
 */
final class WaitingLine {
  /** For a caller that brings no lease. */
  private static final long DEFAULT_TTL = 60;

  /** A place in the line, and the revision at which it was found to be the first. */
  record Place(LeaderKey leader, long revision) {}

  private final Exchange exchange;
  private final ByteString name;
  private final ByteString prefix;
  private final ByteString end;

  WaitingLine(Exchange exchange, ByteString name) {
    this.exchange = exchange;
    this.name = name;
    prefix = name.concat(ByteString.copyFromUtf8("/"));
    end = name.concat(ByteString.copyFromUtf8("0"));
  }

  Span keys() {
    return EtcdKeys.span(prefix, end);
  }

  CompletableFuture<Optional<KeyValue>> first(Vantage vantage) {
    return byAge(vantage, RangeRequest.newBuilder().setSortOrder(RangeRequest.SortOrder.ASCEND));
  }

  private CompletableFuture<Optional<KeyValue>> byAge(Vantage vantage, RangeRequest.Builder range) {
    range.setKey(prefix).setRangeEnd(end).setSortTarget(RangeRequest.SortTarget.CREATE).setLimit(1);
    return new RangeRead(exchange, range.build(), vantage).first();
  }

  /** Joins the line, or finds the lease's place in it, and waits until that is the first. */
  CompletableFuture<Place> await(long lease, ByteString value, ChangeWait wait, Status lost) {
    CompletableFuture<Long> session =
        lease != 0
            ? completedFuture(Translation.lease(lease))
            : exchange
                .calls
                .write(List.of(LeaseService.granting(0, DEFAULT_TTL)))
                .thenApply(written -> written.results().get(0).getNumber());
    return session
        .thenCompose(id -> enter(id, value))
        .thenCompose(
            mine ->
                awaitTurn(mine, wait, lost)
                    .whenComplete(
                        (place, error) -> {
                          if (error != null && exchange.start.call().isCancelled()) {
                            resign(detached(), mine);
                          }
                        }));
  }

  private NativeCalls detached() {
    return new NativeCalls(exchange.backend, exchange.start.caller(), () -> false);
  }

  /** The write goes on if the caller leaves, so that its key is known and can be removed. */
  private CompletableFuture<LeaderKey> enter(long lease, ByteString value) {
    ByteString key = prefix.concat(ByteString.copyFromUtf8(Long.toHexString(lease)));
    var leader = LeaderKey.newBuilder().setName(name).setKey(key).setLease(lease);
    Operation put = put(leader.build(), value);
    Comparison.Builder same =
        Comparison.newBuilder().setCollection(EtcdKeys.COLLECTION).setKey(key).setValue(value);
    var unlessThere = Transaction.newBuilder().addCompare(same).addOtherwise(put);
    Operation get =
        EtcdKeys.operation()
            .setScan(
                Operation.Scan.newBuilder()
                    .setKeysOnly(true)
                    .setRange(EtcdKeys.range(EtcdKeys.span(key, ByteString.EMPTY))))
            .build();
    return detached()
        .write(List.of(Operation.newBuilder().setTransaction(unlessThere).build(), get))
        .thenApply(
            written ->
                leader
                    .setRev(
                        written
                            .results()
                            .get(written.results().size() - 2)
                            .getItems(0)
                            .getCreated())
                    .build());
  }

  private CompletableFuture<Place> awaitTurn(LeaderKey mine, ChangeWait wait, Status lost) {
    var ahead =
        RangeRequest.newBuilder()
            .setSortOrder(RangeRequest.SortOrder.DESCEND)
            .setMaxCreateRevision(mine.getRev() - 1)
            .setKeysOnly(true);
    var own = RangeRequest.newBuilder().setKey(mine.getKey()).setKeysOnly(true).build();
    var seen = new AtomicReference<Vantage>();
    return Loops.repeat(
            () -> {
              var now = new Vantage(exchange.calls, 0, false);
              seen.set(now);
              return byAge(now, ahead)
                  .thenCompose(
                      last ->
                          last.isEmpty()
                              ? completedFuture(false)
                              : wait.after(
                                      now.revision(), Span.of(EtcdKeys.stored(last.get().getKey())))
                                  .thenApply(revision -> true));
            })
        .thenCompose(done -> new RangeRead(exchange, own, requireNonNull(seen.get())).first())
        .thenApply(
            found -> {
              EtcdError.unless(
                  found.isPresent() && found.get().getCreateRevision() == mine.getRev(), lost);
              return new Place(mine, requireNonNull(seen.get()).revision());
            });
  }

  static Operation put(LeaderKey leader, ByteString value) {
    return Translation.of(
        PutRequest.newBuilder()
            .setKey(leader.getKey())
            .setValue(value)
            .setLease(leader.getLease())
            .build());
  }

  static CompletableFuture<NativeCalls.Written> resign(NativeCalls calls, LeaderKey leader) {
    return whileThere(
        calls,
        leader,
        Translation.of(DeleteRangeRequest.newBuilder().setKey(leader.getKey()).build()));
  }

  /** Applies the operation if the key is still the one that was created for this place. */
  static CompletableFuture<NativeCalls.Written> whileThere(
      NativeCalls calls, LeaderKey leader, Operation operation) {
    EtcdError.unless(!leader.getKey().isEmpty(), EtcdError.EMPTY_KEY);
    var same =
        Comparison.newBuilder()
            .setCollection(EtcdKeys.COLLECTION)
            .setKey(leader.getKey())
            .setCreated(leader.getRev());
    var transaction = Transaction.newBuilder().addCompare(same).addThen(operation);
    return calls.write(List.of(Operation.newBuilder().setTransaction(transaction).build()));
  }
}
