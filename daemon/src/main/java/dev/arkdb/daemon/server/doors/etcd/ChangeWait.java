package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.log.Span;
import io.grpc.Status;
import java.util.concurrent.CompletableFuture;

/** A lasting call's wait for keys to change. It ends when the call does. */
final class ChangeWait implements ChangeFeed.Sleeper {
  private final Exchange exchange;
  private final ChangeFeed feed;
  private Span keys = EtcdKeys.NONE;
  private long next;
  private CompletableFuture<Boolean> woken = completedFuture(true);

  ChangeWait(Exchange exchange, ChangeFeed feed, LastingCalls lasting) {
    this.exchange = exchange;
    this.feed = feed;
    lasting.add(
        exchange,
        () -> {
          if (exchange.isOver()) {
            feed.remove(this);
            woken.completeExceptionally(new EtcdError(Status.CANCELLED));
          }
        });
  }

  /** The first revision after this one at which any of the keys may have changed. */
  CompletableFuture<Long> after(long revision, Span watched) {
    keys = watched;
    next = revision + 1;
    // The feed must not begin ahead of this member, which may be behind the primary's answer.
    return Vantage.now(exchange.calls, true)
        .thenCompose(
            now -> {
              feed.join(now.latest());
              return Loops.repeat(this::look).whenComplete((done, error) -> feed.leave());
            })
        .thenApply(done -> next);
  }

  /** Gives false once {@link #next} is the answer. */
  private CompletableFuture<Boolean> look() {
    EtcdError.unless(!exchange.isOver(), Status.CANCELLED);
    if (next >= feed.window().end()) {
      woken = new CompletableFuture<>();
      feed.add(this);
      return woken.thenApplyAsync(again -> again, exchange.backend.thread);
    }
    return ChangeWindow.read(exchange.calls, keys, next, ByteString.EMPTY)
        .thenApply(
            page -> {
              next =
                  page.getChangesCount() > 0
                      ? page.getChanges(0).getRevision()
                      : page.getNextRevision();
              return page.getChangesCount() == 0;
            })
        .exceptionallyCompose(
            error -> {
              EtcdError.unless(EtcdError.is(error, Failure.Reason.COMPACTED), EtcdError.TIMED_OUT);
              next = EtcdError.failureOf(error).getOldestRevision();
              return completedFuture(false);
            });
  }

  @Override
  public Span keys() {
    return keys;
  }

  @Override
  public long next() {
    return next;
  }

  @Override
  public void wake(long revision) {
    next = revision;
    woken.complete(true);
  }
}
