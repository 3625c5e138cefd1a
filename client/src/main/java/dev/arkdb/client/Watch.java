package dev.arkdb.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Failures;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Committed changes in order, each once, through any failover. Nothing is fetched faster than it is
 * asked for, and a slow reader holds nobody back. One reader at a time may use it.
 */
public final class Watch implements AutoCloseable {
  private static final long LOOK_MILLIS = 20;

  private final Router router;
  private final EventLoop loop;
  private final WatchRequest request;
  private final Options options;
  private final Runnable stop = this::stop;

  /** The future of a blocking call that was interrupted; dropping it would skip its changes. */
  private @Nullable CompletableFuture<Changes> unclaimed;

  private volatile String setId = "";

  // The rest belongs to the loop.
  private final Set<Address> trimmed = new HashSet<>();
  private @Nullable Version position;
  private @Nullable Changes first;
  private @Nullable Source source;
  private @Nullable CompletableFuture<Changes> wanted;
  private @Nullable Future<?> timer;
  private @Nullable Failure lastFailure;
  private boolean closed;

  private Watch(Router router, WatchRequest request, Options options) {
    this.router = router;
    this.loop = router.loop();
    this.request = request;
    this.options = options;
    if (options.after != null) {
      position = options.after.version();
      setId = options.after.setId();
    }
  }

  /** Completes with the first response, which fixes where the watch starts. */
  static CompletableFuture<Watch> open(Router router, WatchRequest request, Options options) {
    var watch = new Watch(router, request, options);
    var opened = new ClientFuture<Changes>(watch.loop);
    CompletableFuture<Watch> result =
        opened
            .whenComplete(
                (changes, error) -> {
                  watch.first = changes;
                  if (error != null) {
                    watch.close();
                  }
                })
            .thenApply(changes -> watch);
    watch.ask(opened);
    return result;
  }

  /**
   * Waits for the next changes. When there are none, it returns an empty list after about a second.
   *
   * @throws NotAppliedException with the code UNAVAILABLE if no member served it within the
   *     timeout, after which it may be called again; with TRIMMED if the oplog has moved on
   */
  public Changes next() {
    ClientFuture.requireMayBlock(loop);
    CompletableFuture<Changes> changes = unclaimed != null ? unclaimed : nextAsync();
    unclaimed = null;
    try {
      return ClientFuture.await(changes, false);
    } catch (ArkException e) {
      unclaimed = changes.isCompletedExceptionally() ? null : changes;
      throw e;
    }
  }

  /** As {@link #next}. Let the future complete before asking again. */
  public CompletableFuture<Changes> nextAsync() {
    var changes = new ClientFuture<Changes>(loop);
    ask(changes);
    return changes;
  }

  /** The form in which to save a position or a version that this watch gave. */
  public Position toSave(Version reached) {
    return new Position(reached, setId);
  }

  @Override
  public void close() {
    try {
      loop.execute(stop);
    } catch (RejectedExecutionException clientIsClosed) {
      // Closing the client has stopped the watch.
    }
  }

  private void ask(CompletableFuture<Changes> changes) {
    try {
      loop.execute(() -> serve(changes));
    } catch (RejectedExecutionException clientIsClosed) {
      changes.completeExceptionally(ArkException.of(closedFailure()));
    }
  }

  private static Failure closedFailure() {
    return Failures.of(Failure.Code.REFUSED, "The watch was closed.");
  }

  private void serve(CompletableFuture<Changes> changes) {
    if (closed || router.isClosed()) {
      changes.completeExceptionally(ArkException.of(closedFailure()));
    } else if (wanted != null) {
      changes.completeExceptionally(
          ArkException.of(
              Failures.of(
                  Failure.Code.INVALID, "The watch is already waiting for its next changes.")));
    } else if (first != null) {
      Changes ready = first;
      first = null;
      changes.complete(ready);
    } else {
      router.closeListeners().add(stop);
      wanted = changes;
      // A member speaks only once a second when nothing changes.
      long limit = options.timeout.toMillis() + (source == null ? 0 : 1_000);
      timer = loop.schedule(this::expire, limit, MILLISECONDS);
      pull();
    }
  }

  private void pull() {
    if (wanted == null) {
      return;
    }
    if (source == null) {
      Link link = router.links().toReadFrom(options.readFrom);
      if (link == null) {
        loop.schedule(this::pull, LOOK_MILLIS, MILLISECONDS);
        return;
      }
      source = new Source(link);
      source.start();
    }
    source.requestOne();
  }

  private void expire() {
    drop();
    boolean reachable = router.links().toReadFrom(ReadFrom.PRIMARY) != null;
    fail(
        reachable && lastFailure != null
            ? lastFailure
            : Failures.broken(router.links().trouble(), false));
  }

  private void stop() {
    closed = true;
    router.closeListeners().remove(stop);
    drop();
    fail(closedFailure());
  }

  private void drop() {
    Source old = source;
    source = null;
    if (old != null) {
      old.call.cancel("The watch has moved on.", null);
    }
  }

  private void fail(Failure failure) {
    if (wanted != null) {
      takeWanted().completeExceptionally(ArkException.of(failure));
    }
  }

  private CompletableFuture<Changes> takeWanted() {
    CompletableFuture<Changes> changes = requireNonNull(wanted);
    wanted = null;
    requireNonNull(timer).cancel(false);
    return changes;
  }

  private void deliver(WatchResponse response) {
    Version reached = Version.of(response.getPosition());
    // A member that lags may report an earlier position, and resuming there would repeat changes.
    if (position == null || reached.compareTo(position) > 0) {
      position = reached;
    }
    if (setId.isEmpty()) {
      // A member of feature level 1 names its set only on the connection.
      setId = response.getSetId().isEmpty() ? router.links().setId() : response.getSetId();
    }
    trimmed.clear();
    lastFailure = null;
    takeWanted()
        .complete(
            new Changes(response.getChangesList().stream().map(Change::of).toList(), position));
  }

  private void broke(Link link, Failure failure) {
    source = null;
    lastFailure = failure;
    link.shun();
    boolean again =
        switch (failure.getCode()) {
          case UNAVAILABLE, OVERLOADED -> true;
          // Another member's oplog may reach further back.
          case TRIMMED -> trimmed.add(link.address);
          default -> false;
        };
    if (again) {
      loop.schedule(this::pull, LOOK_MILLIS, MILLISECONDS);
    } else {
      fail(failure);
    }
  }

  /** The stream from one member. */
  private final class Source extends ClientCall.Listener<WatchResponse> {
    private final Link link;
    private final ClientCall<WatchRequest, WatchResponse> call;
    private boolean requested;

    Source(Link link) {
      this.link = link;
      this.call =
          link.connection().channel().newCall(KeyValueGrpc.getWatchMethod(), CallOptions.DEFAULT);
    }

    void start() {
      call.start(this, new Metadata());
      call.sendMessage(
          position == null
              ? request
              : request.toBuilder().setAfter(position.toGtid()).setSetId(setId).build());
      call.halfClose();
    }

    void requestOne() {
      if (!requested) {
        requested = true;
        call.request(1);
      }
    }

    @Override
    public void onMessage(WatchResponse response) {
      whileCurrent(
          () -> {
            requested = false;
            deliver(response);
          });
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      Throwable error = (status.isOk() ? Status.UNAVAILABLE : status).asException(trailers);
      whileCurrent(() -> broke(link, Failures.fromException(error, link.address, false)));
    }

    private void whileCurrent(Runnable action) {
      if (!router.isClosed()) {
        loop.execute(
            () -> {
              if (equals(source)) {
                action.run();
              }
            });
      }
    }
  }
}
