package dev.arkdb.daemon.server.calls;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Loops whose steps take turns of the protocol thread. Neither the stack nor a chain of futures
 * grows.
 */
public final class Loops {
  public static final CompletableFuture<Void> DONE = completedFuture(null);

  private Loops() {}

  /** Takes steps from a first state until one gives a state that is the last. */
  public static <T> CompletableFuture<T> until(
      Predicate<T> isLast, T first, Function<T, CompletableFuture<T>> step) {
    var over = new CompletableFuture<T>();
    goOn(isLast, first, step, over);
    return over;
  }

  public static <T> CompletableFuture<Void> each(
      List<T> items, Function<T, CompletableFuture<?>> step) {
    return until(
            at -> at == items.size(), 0, at -> step.apply(items.get(at)).thenApply(done -> at + 1))
        .thenAccept(all -> {});
  }

  private static <T> void goOn(
      Predicate<T> isLast,
      T first,
      Function<T, CompletableFuture<T>> step,
      CompletableFuture<T> over) {
    T state = first;
    while (!isLast.test(state)) {
      CompletableFuture<T> next = completedFuture(state).thenCompose(step);
      if (!next.isDone() || next.isCompletedExceptionally()) {
        next.whenComplete(
            (reached, error) -> {
              if (error == null) {
                goOn(isLast, reached, step, over);
              } else {
                over.completeExceptionally(error);
              }
            });
        return;
      }
      state = next.join();
    }
    over.complete(state);
  }

  public static Throwable causeOf(Throwable error) {
    Throwable cause = error.getCause();
    return error instanceof CompletionException && cause != null ? cause : error;
  }
}
