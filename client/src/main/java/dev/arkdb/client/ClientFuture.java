package dev.arkdb.client;

import dev.arkdb.client.transport.Failures;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A future that refuses to be awaited on the one thread that could complete it. */
final class ClientFuture<T> extends CompletableFuture<T> {
  private final EventLoop loop;

  ClientFuture(EventLoop loop) {
    this.loop = loop;
  }

  static void requireMayBlock(EventLoop loop) {
    if (loop.inEventLoop()) {
      throw new IllegalStateException(
          "A callback on the client's network thread cannot wait for the client. Chain the calls"
              + " with thenCompose, or move the callback with thenApplyAsync.");
    }
  }

  /** Waits, and throws an exception that has the caller's stack. */
  static <T> T await(CompletableFuture<T> future, boolean changes) {
    try {
      return future.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof ArkException failure) {
        throw ArkException.of(Failures.of(failure.code(), String.valueOf(failure.getMessage())));
      }
      throw new IllegalStateException("A member's answer made no sense.", e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw ArkException.of(Failures.broken("The thread was interrupted.", changes));
    }
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new ClientFuture<>(loop);
  }

  @Override
  public T join() {
    beforeWaiting();
    return super.join();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    beforeWaiting();
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    beforeWaiting();
    return super.get(timeout, unit);
  }

  private void beforeWaiting() {
    if (!isDone()) {
      requireMayBlock(loop);
    }
  }
}
