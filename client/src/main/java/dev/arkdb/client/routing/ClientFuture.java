package dev.arkdb.client.routing;

import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A future that refuses to be awaited on the one thread that could complete it. */
public final class ClientFuture<T> extends CompletableFuture<T> {
  private final EventLoop loop;

  public ClientFuture(EventLoop loop) {
    this.loop = loop;
  }

  public static void requireMayBlock(EventLoop loop) {
    if (loop.inEventLoop()) {
      throw new IllegalStateException(
          "A callback on the client's network thread cannot wait for the client. Chain the calls"
              + " with thenCompose, or move the callback with thenApplyAsync.");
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
