package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.routing.Affinity;
import dev.arkdb.client.routing.ClientFuture;
import dev.arkdb.client.routing.Router;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The calls of {@link ArkCollection}, as futures that fail with an {@link ArkException}.
 *
 * <p>Futures complete on the client's network thread. A callback that blocks holds up every other
 * call, so give it an executor ({@code thenAcceptAsync}). Calls that are open at the same time may
 * apply in any order. Cancelling a future does not stop its write.
 */
public final class AsyncCollection {
  final Router router;
  final String name;
  private final Options options;
  private final boolean blocking;

  AsyncCollection(Router router, String name, Options options, boolean blocking) {
    this.router = router;
    this.name = name;
    this.options = options;
    this.blocking = blocking;
  }

  static CompletableFuture<BatchResult> write(
      Router router, Supplier<WriteRequest> write, Options options, boolean blocking) {
    return router
        .submit(() -> Call.newBuilder().setWrite(write.get()).build(), options.settings, blocking)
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
    return get(key, 0);
  }

  /** The revision is 0 for the present. */
  CompletableFuture<Optional<Item>> get(ByteString key, long revision) {
    var request =
        GetRequest.newBuilder()
            .setCollection(name)
            .setKey(key)
            .setRevision(revision)
            .setReadConcern(options.readConcern.toMessage());
    if (options.after != null) {
      request.setAfter(options.after.version().toGtid()).setSetId(options.after.setId());
    }
    return router
        .submit(() -> Call.newBuilder().setGet(request).build(), options.settings, blocking)
        .thenApply(Answer::getGet)
        .thenApply(
            found -> found.hasItem() ? Optional.of(Item.of(found.getItem())) : Optional.empty());
  }

  public CompletableFuture<Page> page(Range range) {
    return new Pager(this, ScanRequest.Hold.IF_ROOM, false)
        .fetch(range)
        .thenApply(
            fetched ->
                new Page(
                    fetched.page().getItemsList().stream().map(Item::of).toList(),
                    Optional.ofNullable(fetched.rest())));
  }

  /** Gives up a snapshot unless it is 0, and does not wait. */
  void release(long snapshot, Affinity member) {
    if (snapshot != 0) {
      async().scan(ScanRequest.newBuilder().setSnapshot(snapshot).setRelease(true), member);
    }
  }

  CompletableFuture<ScanResponse> scan(ScanRequest.Builder request, Affinity member) {
    request.setCollection(name).setReadConcern(options.readConcern.toMessage());
    if (options.after != null) {
      request.setAfter(options.after.version().toGtid()).setSetId(options.after.setId());
    }

    return router
        .submit(
            () -> Call.newBuilder().setScan(request).build(),
            options.settings.with(member),
            blocking)
        .thenApply(Answer::getScan);
  }

  /** Always linearizable, since a member that lags would take the revision for a future one. */
  CompletableFuture<ChangesResponse> changes(ChangesRequest.Builder request) {
    Call call = Call.newBuilder().setChanges(request.setCollection(name)).build();
    return router
        .submit(() -> call, options.readConcern(ReadConcern.LINEARIZABLE).settings, blocking)
        .thenApply(Answer::getChanges);
  }

  AsyncCollection async() {
    return new AsyncCollection(router, name, options, false);
  }

  /** Its reads see only what is committed, and are refused if the position was rolled back. */
  AsyncCollection committedAfter(Position position) {
    Options committed =
        options.readConcern == ReadConcern.LOCAL
            ? options.readConcern(ReadConcern.MAJORITY)
            : options;
    return new AsyncCollection(router, name, committed.after(position), false);
  }

  AsyncCollection fromNow() {
    return new AsyncCollection(router, name, options.withoutAfter(), blocking);
  }

  public CompletableFuture<Watch> watch(String prefix) {
    return watch(copyFromUtf8(prefix));
  }

  public CompletableFuture<Watch> watch(ByteString prefix) {
    return watch(WatchRequest.newBuilder().setPrefix(prefix));
  }

  public CompletableFuture<Watch> watch(Range range) {
    KeyRange keys = range.keys();
    var request = WatchRequest.newBuilder().setPrefix(keys.getPrefix()).setStart(keys.getStart());
    return watch((keys.hasEnd() ? request.setEnd(keys.getEnd()) : request).setTakesRanges(true));
  }

  private CompletableFuture<Watch> watch(WatchRequest.Builder request) {
    if (blocking) {
      ClientFuture.requireMayBlock(router.loop());
    }
    return Watch.open(router, request.setCollection(name).build(), options);
  }

  CompletableFuture<BatchResult> apply(Batch batch) {
    return write(router, batch::toRequest, options, blocking);
  }
}
