package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** Loops whose steps take turns of the protocol thread. */
final class Loops {
  static final CompletableFuture<Void> DONE = completedFuture(null);

  private Loops() {}

  /** Takes steps for as long as each gives true. Neither the stack nor a chain of futures grows. */
  static CompletableFuture<Void> repeat(Supplier<CompletableFuture<Boolean>> step) {
    var over = new CompletableFuture<Void>();
    goOn(step, over);
    return over;
  }

  static <T> CompletableFuture<Void> each(List<T> items, Function<T, CompletableFuture<?>> step) {
    Iterator<T> left = items.iterator();
    return repeat(
        () ->
            left.hasNext()
                ? step.apply(left.next()).thenApply(done -> true)
                : completedFuture(false));
  }

  private static void goOn(
      Supplier<CompletableFuture<Boolean>> step, CompletableFuture<Void> over) {
    CompletableFuture<Boolean> next;
    do {
      next = attempt(step);
    } while (next.isDone() && !next.isCompletedExceptionally() && next.join());
    next.whenComplete(
        (again, error) -> {
          if (error != null) {
            over.completeExceptionally(error);
          } else if (again) {
            goOn(step, over);
          } else {
            over.complete(null);
          }
        });
  }

  /** What the work throws fails the future. */
  static <T> CompletableFuture<T> attempt(Supplier<CompletableFuture<T>> work) {
    try {
      return work.get();
    } catch (RuntimeException e) {
      return failedFuture(e);
    }
  }
}
