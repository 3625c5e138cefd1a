package dev.arkdb.client;

import static dev.arkdb.api.v1.Failure.Code.OVERLOADED;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.routing.ClientFuture;
import dev.arkdb.client.routing.Link;
import dev.arkdb.client.routing.Preference;
import dev.arkdb.client.routing.Router;
import dev.arkdb.client.routing.WatchStream;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Failures;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.HashSet;
import java.util.Objects;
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
  private static final long FIRST_PAUSE_MILLIS = 20;
  private static final long LONGEST_PAUSE_MILLIS = 320;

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
  private WatchStream.@Nullable Subscription source;
  private @Nullable CompletableFuture<Changes> wanted;
  private @Nullable Future<?> timer;
  private @Nullable Failure lastFailure;
  private long pauseMillis = FIRST_PAUSE_MILLIS;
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
      return Futures.await(changes, false);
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
    if (source != null) {
      source.requestOne();
      return;
    }
    Link link =
        router.session().isLoggingIn()
            ? null
            : router.links().toReadFrom(options.settings.readFrom());
    if (link == null) {
      pullLater();
    } else {
      openAt(link);
    }
  }

  private void pullLater() {
    loop.schedule(this::pull, pauseMillis, MILLISECONDS);
    pauseMillis = Math.min(2 * pauseMillis, LONGEST_PAUSE_MILLIS);
  }

  private void openAt(Link link) {
    ByteString token = router.session().token();
    source =
        link.watches(loop)
            .open(
                position == null
                    ? request
                    : request.toBuilder().setAfter(position.toGtid()).setSetId(setId).build(),
                token,
                new WatchStream.Listener() {
                  @Override
                  public void deliver(WatchResponse response) {
                    Watch.this.deliver(response);
                  }

                  @Override
                  public void broke(Failure failure) {
                    source = null;
                    Failure outcome = router.session().outcomeOf(failure, token);
                    if (outcome == null) {
                      pullLater();
                    } else {
                      Watch.this.broke(link, outcome);
                    }
                  }
                });
  }

  private void expire() {
    drop();
    boolean reachable = router.links().toReadFrom(Preference.PRIMARY) != null;
    if (!reachable) {
      fail(Failures.broken(router.links().trouble(), false));
    } else {
      fail(
          Objects.requireNonNullElse(
              lastFailure,
              Failures.broken("No member served the watch in time. Try again.", false)));
    }
  }

  private void stop() {
    closed = true;
    router.closeListeners().remove(stop);
    drop();
    fail(closedFailure());
  }

  private void drop() {
    WatchStream.Subscription old = source;
    source = null;
    if (old != null) {
      old.cancel();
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
      setId = response.getSetId();
    }
    trimmed.clear();
    lastFailure = null;
    pauseMillis = FIRST_PAUSE_MILLIS;
    takeWanted().complete(new Changes(Change.allIn(response), position));
  }

  private void broke(Link link, Failure failure) {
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
      pullLater();
    } else {
      fail(failure);
    }
  }
}
