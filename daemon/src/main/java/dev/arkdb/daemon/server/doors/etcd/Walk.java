package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.arkdb.api.v1.Item;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** One pass over a range, a page at a time. */
final class Walk {
  private final KeySource source;
  private final boolean reverse;
  private Span left;

  /** The items that it has met or counted. */
  private long passed;

  Walk(KeySource source, Span keys, boolean reverse) {
    this.source = source;
    this.reverse = reverse;
    left = keys;
  }

  long passed() {
    return passed;
  }

  Span left() {
    return left;
  }

  /** Shows up to so many items, for as long as the visitor gives true. */
  CompletableFuture<Void> items(
      long limit, boolean keysOnly, Function<List<Item>, CompletableFuture<Boolean>> visitor) {
    return pages(
        () ->
            ScanRequest.newBuilder()
                .setKeysOnly(keysOnly)
                .setLimit((int) Math.min(limit - passed, Limits.PAGE_ITEMS)),
        page -> visitor.apply(page.getItemsList()).thenApply(wanted -> wanted && passed < limit));
  }

  /** Passes all that is left. */
  CompletableFuture<Void> count() {
    return pages(() -> ScanRequest.newBuilder().setCountOnly(true), page -> completedFuture(true));
  }

  private CompletableFuture<Void> pages(
      Supplier<ScanRequest.Builder> options,
      Function<ScanResponse, CompletableFuture<Boolean>> visitor) {
    return Loops.repeat(
        () -> {
          KeySource.Stretch stretch = source.first(left, reverse);
          if (stretch == null) {
            return completedFuture(false);
          }
          return stretch
              .vantage()
              .page(stretch.keys(), options.get().setReverse(reverse))
              .thenCompose(
                  page -> {
                    passed += page.getItemsCount() + page.getCount();
                    Bytes end = reverse ? stretch.keys().from() : stretch.keys().to();
                    Bytes reached = page.hasNext() ? EtcdKeys.stored(page.getNext()) : end;
                    left = reverse ? left.below(reached) : left.notBelow(reached);
                    return visitor.apply(page);
                  });
        });
  }
}
