package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.client.routing.ClientFuture;
import dev.arkdb.client.routing.Router;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The calls of {@link ArkCollection}, as futures that fail with an {@link ArkException}.
 *
 * <p>Futures complete on the client's network thread. A callback that blocks holds up every other
 * call, so give it an executor ({@code thenAcceptAsync}). Calls that are open at the same time may
 * apply in any order. Cancelling a future does not stop its write.
 */
public final class AsyncCollection {
  private final Router router;
  private final String name;
  private final Options options;
  private final boolean blocking;

  AsyncCollection(Router router, String name, Options options, boolean blocking) {
    this.router = router;
    this.name = name;
    this.options = options;
    this.blocking = blocking;
  }

  static CompletableFuture<BatchResult> write(
      Router router, Batch batch, Options options, boolean blocking) {
    return router
        .submit(
            () -> Call.newBuilder().setWrite(batch.toRequest()).build(), options.settings, blocking)
        .thenApply(answer -> new BatchResult(answer.getWrite()));
  }

  public CompletableFuture<Version> put(String key, String value) {
    return put(key, value, Condition.NONE);
  }

  public CompletableFuture<Version> put(String key, String value, Condition condition) {
    return put(copyFromUtf8(key), copyFromUtf8(value), condition);
  }

  public CompletableFuture<Version> put(ByteString key, ByteString value) {
    return put(key, value, Condition.NONE);
  }

  public CompletableFuture<Version> put(ByteString key, ByteString value, Condition condition) {
    return apply(new Batch().put(name, key, value, condition)).thenApply(BatchResult::version);
  }

  public CompletableFuture<Boolean> delete(String key) {
    return delete(key, Condition.NONE);
  }

  public CompletableFuture<Boolean> delete(String key, Condition condition) {
    return delete(copyFromUtf8(key), condition);
  }

  public CompletableFuture<Boolean> delete(ByteString key, Condition condition) {
    return apply(new Batch().delete(name, key, condition)).thenApply(result -> result.existed(0));
  }

  public CompletableFuture<Long> increment(String key, long by) {
    return increment(copyFromUtf8(key), by, Condition.NONE);
  }

  public CompletableFuture<Long> increment(ByteString key, long by, Condition condition) {
    return apply(new Batch().increment(name, key, by, condition))
        .thenApply(result -> result.number(0));
  }

  public CompletableFuture<Optional<Item>> get(String key) {
    return get(copyFromUtf8(key));
  }

  public CompletableFuture<Optional<Item>> get(ByteString key) {
    var request =
        GetRequest.newBuilder()
            .setCollection(name)
            .setKey(key)
            .setReadConcern(options.readConcern.toMessage());
    if (options.after != null) {
      request.setAfter(options.after.version().toGtid()).setSetId(options.after.setId());
    }
    return router
        .submit(() -> Call.newBuilder().setGet(request).build(), options.settings, blocking)
        .thenApply(
            answer ->
                answer.getGet().hasItem()
                    ? Optional.of(Item.of(answer.getGet().getItem()))
                    : Optional.empty());
  }

  public CompletableFuture<Page> page(Range range) {
    var request =
        range.toRequest().setCollection(name).setReadConcern(options.readConcern.toMessage());
    if (options.after != null) {
      request.setAfter(options.after.version().toGtid()).setSetId(options.after.setId());
    }
    return router
        .submit(() -> Call.newBuilder().setScan(request).build(), options.settings, blocking)
        .thenApply(Answer::getScan)
        .thenApply(
            page ->
                new Page(
                    page.getItemsList().stream().map(Item::of).toList(),
                    page.hasNext() ? Optional.of(range.from(page.getNext())) : Optional.empty()));
  }

  public CompletableFuture<Watch> watch(String prefix) {
    return watch(copyFromUtf8(prefix));
  }

  public CompletableFuture<Watch> watch(ByteString prefix) {
    if (blocking) {
      ClientFuture.requireMayBlock(router.loop());
    }
    return Watch.open(
        router, WatchRequest.newBuilder().setCollection(name).setPrefix(prefix).build(), options);
  }

  private CompletableFuture<BatchResult> apply(Batch batch) {
    return write(router, batch, options, blocking);
  }
}
