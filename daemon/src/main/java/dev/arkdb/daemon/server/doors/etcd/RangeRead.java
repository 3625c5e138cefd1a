package dev.arkdb.daemon.server.doors.etcd;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.arkdb.api.v1.Item;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeRequest.SortOrder;
import dev.arkdb.etcd.wire.RangeRequest.SortTarget;
import dev.arkdb.etcd.wire.RangeResponse;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** What one range request finds: it filters, then sorts, and then limits. */
final class RangeRead {
  /** The objects around a key that is held for sorting. */
  private static final long SORTED_OVERHEAD = 250;

  private static final Status TOO_MUCH_TO_SORT =
      Status.RESOURCE_EXHAUSTED.withDescription(
          "This member has too little memory free to sort so many keys. Give a limit, or read them"
              + " in the order of the keys.");

  /** Takes some keys, and says when it is ready for more. */
  interface Taker extends Function<List<KeyValue>, CompletableFuture<Void>> {}

  private final Exchange exchange;
  private final RangeRequest request;
  private final KeySource source;
  private final Span keys;
  private final long limit;

  /** It is known after the first reading, which a later one need not repeat. */
  private long count = -1;

  private boolean more;

  RangeRead(Exchange exchange, RangeRequest request, KeySource source) {
    this.exchange = exchange;
    this.request = request;
    this.source = source;
    keys = EtcdKeys.span(request.getKey(), request.getRangeEnd());
    limit = request.getLimit() > 0 ? request.getLimit() : Long.MAX_VALUE - 1;
  }

  static boolean hasFilters(RangeRequest request) {
    return (request.getMinModRevision()
            | request.getMaxModRevision()
            | request.getMinCreateRevision()
            | request.getMaxCreateRevision())
        != 0;
  }

  long count() {
    return count;
  }

  /** The response without its keys and its header, after a reading. */
  RangeResponse.Builder summary() {
    return RangeResponse.newBuilder().setCount(count).setMore(more);
  }

  /** The keys as fields of a message. */
  CompletableFuture<Body> body(Function<List<KeyValue>, MessageLite.Builder> wording) {
    return Body.measure(
        sink -> read(found -> sink.apply(wording.apply(found).build().toByteString())), exchange);
  }

  /** The first key, if there is one. */
  CompletableFuture<Optional<KeyValue>> first() {
    var all = new ArrayList<KeyValue>();
    return read(found -> {
          all.addAll(found);
          return Loops.DONE;
        })
        .thenApply(done -> all.stream().findFirst());
  }

  CompletableFuture<Void> read(Taker taker) {
    boolean byKey = request.getSortTarget() == SortTarget.KEY;
    var walk = new Walk(source, keys, byKey && request.getSortOrder() == SortOrder.DESCEND);
    if (request.getCountOnly()) {
      return countRest(walk);
    }
    Taker giver = found -> found.isEmpty() ? Loops.DONE : taker.apply(found);
    if (!byKey) {
      return sorted(walk, giver);
    } else if (hasFilters(request)) {
      return filtered(walk, giver);
    }
    return walk.items(
            limit,
            request.getKeysOnly(),
            items -> giver.apply(wanted(items)).thenApply(done -> true))
        .thenCompose(done -> countRest(walk))
        .thenRun(() -> more = count > limit);
  }

  private CompletableFuture<Void> filtered(Walk walk, Taker taker) {
    var given = new AtomicLong();
    return walk.items(
            Long.MAX_VALUE,
            request.getKeysOnly(),
            items -> {
              List<KeyValue> found = wanted(items);
              long room = limit - given.getAndAdd(found.size());
              more = found.size() > room;
              return taker
                  .apply(more ? found.subList(0, (int) room) : found)
                  .thenApply(done -> !more);
            })
        .thenCompose(done -> countRest(walk));
  }

  private CompletableFuture<Void> sorted(Walk walk, Taker taker) {
    // Given a target but no order, etcd sorts only the first keys: one more than the limit.
    boolean few = request.getSortOrder() == SortOrder.NONE && !hasFilters(request);
    var best = new TreeSet<>(order());
    return walk.items(
            few ? limit + 1 : Long.MAX_VALUE,
            request.getKeysOnly() && request.getSortTarget() != SortTarget.VALUE,
            items -> {
              wanted(items).forEach(each -> keep(best, each));
              return completedFuture(true);
            })
        .thenCompose(done -> countRest(walk))
        .thenCompose(
            done ->
                Loops.repeat(
                    () -> taker.apply(takePage(best)).thenApply(taken -> !best.isEmpty())));
  }

  private void keep(NavigableSet<KeyValue> best, KeyValue found) {
    EtcdError.unless(exchange.keeps(weight(found)), TOO_MUCH_TO_SORT);
    best.add(found);
    if (best.size() > limit) {
      more = true;
      exchange.letGo(weight(requireNonNull(best.pollLast())));
    }
  }

  private List<KeyValue> takePage(NavigableSet<KeyValue> best) {
    var page = new ArrayList<KeyValue>();
    for (long room = Limits.PAGE_BYTES / 4; room > 0 && !best.isEmpty(); ) {
      KeyValue next = requireNonNull(best.pollFirst());
      room -= weight(next);
      exchange.letGo(weight(next));
      page.add(request.getKeysOnly() ? next.toBuilder().clearValue().build() : next);
    }
    return page;
  }

  static long weight(KeyValue item) {
    return SORTED_OVERHEAD + item.getKey().size() + item.getValue().size();
  }

  private Comparator<KeyValue> order() {
    Comparator<ByteString> bytes = ByteString.unsignedLexicographicalComparator();
    Comparator<KeyValue> target =
        switch (request.getSortTarget()) {
          case VERSION -> Comparator.comparingLong(KeyValue::getVersion);
          case CREATE -> Comparator.comparingLong(KeyValue::getCreateRevision);
          case MOD -> Comparator.comparingLong(KeyValue::getModRevision);
          default -> Comparator.comparing(KeyValue::getValue, bytes);
        };
    return (request.getSortOrder() == SortOrder.DESCEND ? target.reversed() : target)
        .thenComparing(KeyValue::getKey, bytes);
  }

  private List<KeyValue> wanted(List<Item> items) {
    // etcd answers for keys alone from its index, which does not know their leases.
    boolean bare = request.getKeysOnly() && request.getSortTarget() != SortTarget.VALUE;
    var found = new ArrayList<KeyValue>(items.size());
    for (Item item : items) {
      if (within(item.getRevision(), request.getMinModRevision(), request.getMaxModRevision())
          && within(
              item.getCreated(), request.getMinCreateRevision(), request.getMaxCreateRevision())) {
        KeyValue.Builder shown = EtcdKeys.keyValue(item);
        found.add((bare ? shown.clearLease() : shown).build());
      }
    }
    return found;
  }

  private static boolean within(long revision, long least, long most) {
    return revision >= least && (most == 0 || revision <= most);
  }

  private CompletableFuture<Void> countRest(Walk walk) {
    if (count >= 0) {
      return Loops.DONE;
    }
    long passed = walk.passed();
    Span rest = walk.left();
    Backend backend = exchange.backend;
    if (passed == 0 || rest.isEmpty() || !(source instanceof Vantage vantage)) {
      return walk.count().thenRun(() -> count = walk.passed());
    }
    Long known = backend.counts.find(keys, vantage.revision(), backend.thread.now());
    return (known == null ? walk.count() : Loops.DONE)
        .thenRun(
            () -> {
              count = known == null ? walk.passed() : known;
              backend.counts.add(rest, vantage.revision(), count - passed, backend.thread.now());
            });
  }
}
