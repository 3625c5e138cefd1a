package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.Transaction;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.data.changes.WatchEngine;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.data.reads.Moment;
import dev.arkdb.daemon.data.reads.RangeQuery;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.CampaignResponse;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.LeaderKey;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.LeaseGrantResponse;
import dev.arkdb.etcd.wire.PutRequest;
import io.grpc.Status;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The keys under a name, each with its owner's lease. The oldest holds the lock, or leads. Go's
 * client keeps the same keys by itself, so its locks and these exclude each other.
 */
final class WaitingLine implements Watcher.Sink<Long> {
  /** For a caller that brings no lease. */
  private static final LeaseGrantRequest DEFAULT_LEASE =
      LeaseGrantRequest.newBuilder().setTTL(60).build();

  private static final Comparator<Row> BY_AGE =
      Comparator.comparingLong(row -> row.stamp().created());

  final Span keys;
  private final Exchange exchange;
  private final ByteString name;
  private final ByteString prefix;
  private CompletableFuture<Long> changed = new CompletableFuture<>();

  WaitingLine(Exchange exchange, ByteString name) {
    this.exchange = exchange;
    this.name = name;
    prefix = name.concat(ByteString.copyFromUtf8("/"));
    keys = EtcdKeys.span(prefix, name.concat(ByteString.copyFromUtf8("0")));
  }

  /** Lets the call wait. It is charged for its request meanwhile, unless that is small. */
  WaitingLine keptOpenFor(MessageLite request) {
    RequestRules.checkSize(request);
    int size = request.getSerializedSize();
    EtcdError.unless(
        size <= KeyLimits.USUAL.key() || exchange.holds(2L * size), EtcdError.TOO_MANY_REQUESTS);
    exchange.onChangeOfRights =
        () -> {
          if (exchange.door.gate.denial(exchange.principal, Need.of(Right.READ, keys)) != null) {
            exchange.fail(EtcdError.DENIED);
          }
        };
    exchange.door.keepOpen(
        exchange,
        () -> {
          if (exchange.isOver()) {
            changed.completeExceptionally(new EtcdError(Status.CANCELLED));
          }
        });
    return this;
  }

  CompletableFuture<RangeReader> first(Moment moment) {
    var oldest = new RangeQuery(keys, RangeQuery.ALL, null, BY_AGE, false, 1, false, false);
    return exchange.data.readOne(oldest, moment, moment.equals(Moment.LATEST));
  }

  /** Joins the line, or finds the lease's place in it, and waits until that is the first. */
  CompletableFuture<CampaignResponse.Builder> await(long lease, ByteString value, Status lost) {
    // Its writes go on if the caller leaves, so that the caller's key is known and can be removed.
    var detached = new EtcdData(exchange, () -> false);
    return (lease != 0
            ? completedFuture(Translation.lease(lease))
            : LeaseService.grant(exchange, DEFAULT_LEASE)
                .thenApply(LeaseGrantResponse.Builder::getID))
        .thenCompose(id -> enter(detached, id, value))
        .thenCompose(
            mine ->
                awaitTurn(mine, lost)
                    .whenComplete(
                        (won, error) -> {
                          if (error != null && exchange.wasCancelled()) {
                            detached.write(leave(mine));
                          }
                        }));
  }

  private CompletableFuture<LeaderKey> enter(EtcdData data, long lease, ByteString value) {
    ByteString key = prefix.concat(ByteString.copyFromUtf8(Long.toHexString(lease)));
    var leader = LeaderKey.newBuilder().setName(name).setKey(key).setLease(lease);
    var unlessThere =
        Transaction.newBuilder()
            .addCompare(EtcdKeys.comparison().setKey(key).setValue(value))
            .addOtherwise(put(leader.build(), value));
    var own =
        Operation.Scan.newBuilder().setRange(EtcdKeys.range(EtcdKeys.span(key, ByteString.EMPTY)));
    return data.write(
            List.of(
                Operation.newBuilder().setTransaction(unlessThere).build(),
                EtcdKeys.operation().setScan(own.setKeysOnly(true)).build()))
        .thenApply(written -> written.results().get(written.results().size() - 2).getItems(0))
        .thenApply(item -> leader.setRev(item.getCreated()).build());
  }

  private CompletableFuture<CampaignResponse.Builder> awaitTurn(LeaderKey mine, Status lost) {
    Predicate<Row> older = row -> row.stamp().created() < mine.getRev();
    var justAhead =
        new RangeQuery(keys, RangeQuery.ALL, older, BY_AGE.reversed(), false, 1, true, false);
    Supplier<CompletableFuture<RangeReader>> look =
        () -> exchange.data.readOne(justAhead, Moment.LATEST, true);
    var own = RangeQuery.of(Span.of(EtcdKeys.stored(mine.getKey())), 1, false);
    return look.get()
        .thenCompose(
            first ->
                Loops.until(
                    ahead -> ahead.found().isEmpty(),
                    first,
                    ahead ->
                        nextChange(Span.of(ahead.found().get(0).key()), ahead.moment().revision())
                            .thenCompose(revision -> look.get())))
        .thenCompose(nobody -> exchange.data.readOne(own, nobody.moment(), false))
        .thenApply(
            found -> {
              EtcdError.unless(
                  found.found().stream().anyMatch(row -> row.stamp().created() == mine.getRev()),
                  lost);
              return CampaignResponse.newBuilder()
                  .setHeader(exchange.header(found.moment().revision()))
                  .setLeader(mine);
            });
  }

  /** The first revision after this one at which any of the keys may have changed. */
  CompletableFuture<Long> nextChange(Span watched, long revision) {
    EtcdError.unless(!exchange.isOver(), Status.CANCELLED);
    WatchEngine<Long> engine = exchange.door.watches.ofHistory;
    var watcher = new Watcher<>(watched, revision, this);
    changed = new CompletableFuture<>();
    engine.open(watcher, false);
    engine.resume(watcher);
    return changed
        .whenComplete((at, error) -> engine.close(watcher))
        .whenCompleteAsync((at, error) -> {}, exchange.door.thread);
  }

  @Override
  public boolean take(Watcher.Delivery<Long> delivery) {
    return changed.complete(delivery.changes().get(0).position());
  }

  @Override
  public boolean wantsProgress() {
    return false;
  }

  @Override
  public void readLarge(Long revision) {
    changed.complete(revision);
  }

  @Override
  public void lost(Long position, Long next) {
    changed.complete(next);
  }

  static Operation put(LeaderKey leader, ByteString value) {
    var put = PutRequest.newBuilder().setKey(leader.getKey()).setLease(leader.getLease());
    return Translation.of(put.setValue(value).build());
  }

  static Operation leave(LeaderKey leader) {
    return whileThere(
        leader, Translation.of(DeleteRangeRequest.newBuilder().setKey(leader.getKey()).build()));
  }

  /** Applies the operation if the key is still the one that was created for this place. */
  static Operation whileThere(LeaderKey leader, Operation operation) {
    EtcdError.unless(!leader.getKey().isEmpty(), EtcdError.EMPTY_KEY);
    var same = EtcdKeys.comparison().setKey(leader.getKey()).setCreated(leader.getRev());
    return Operation.newBuilder()
        .setTransaction(Transaction.newBuilder().addCompare(same).addThen(operation))
        .build();
  }
}
