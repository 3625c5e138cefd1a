package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;

/** Turns the failures of calls into the exceptions that applications see. */
final class Futures {
  private Futures() {}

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

  /**
   * Waits for a change that cleans up. An interrupt leaves it a moment more, since the thread is
   * likely to close the client next, which would cut the change off.
   */
  static void awaitCleanUp(CompletableFuture<?> future) {
    try {
      await(future, true);
    } catch (ArkException e) {
      if (!Thread.interrupted()) {
        throw e;
      }
      try {
        linger(future);
        if (!future.isDone() || future.isCompletedExceptionally()) {
          throw e;
        }
      } finally {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Waits a moment for any outcome, also on a thread that is interrupted. */
  static void linger(CompletableFuture<?> future) {
    future.handle((value, error) -> true).completeOnTimeout(false, 2, TimeUnit.SECONDS).join();
  }

  static void pause(long millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw ArkException.of(Failures.broken("The thread was interrupted.", false));
    }
  }

  /** What a call's future fails with. */
  static RuntimeException exceptionOf(Failure failure) {
    return failure.getCode() == Failure.Code.OVERLOADED
        ? new Shed(failure.getMessage())
        : ArkException.of(failure);
  }

  /**
   * Under overload most calls end so, and their stack traces would cost more than the others do.
   */
  private static final class Shed extends CompletionException {
    Shed(String message) {
      super(new NotAppliedException(Failure.Code.OVERLOADED, message, false));
    }

    @Override
    public synchronized Throwable fillInStackTrace() {
      return this;
    }
  }
}
