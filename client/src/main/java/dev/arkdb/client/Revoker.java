package dev.arkdb.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.client.routing.ClientFuture;
import dev.arkdb.client.routing.Router;
import java.util.concurrent.CompletableFuture;

/**
 * Revokes the leases that nobody holds any more, whether or not a thread still waits for that. One
 * that was left to run out would keep its lock from everybody for its whole time to live.
 */
record Revoker(Router router, Options options) {
  private static final long FIRST_PAUSE_MILLIS = 100;
  private static final long LONGEST_PAUSE_MILLIS = 2_000;

  /** With the default timeout, these outlast an outage of most of an hour. */
  private static final int ATTEMPTS = 100;

  /** A member that was paused may carry out a grant long after the client gave up on it. */
  private static final int ATTEMPTS_FOR_LATE_GRANT = 35;

  /** The future has the outcome of the first attempt. */
  CompletableFuture<?> revoke(long id) {
    return attempt(id, 1, false);
  }

  /** Undoes a grant that may still be on its way, and which a revocation must not overtake. */
  CompletableFuture<?> undo(long id, CompletableFuture<?> grant) {
    return grant
        .handle((granted, error) -> error)
        .thenCompose(
            error ->
                error != null && error.getCause() instanceof NotAppliedException
                    ? CompletableFuture.completedFuture(null)
                    : attempt(id, 1, error != null));
  }

  private CompletableFuture<Void> attempt(long id, int number, boolean grantMayFollow) {
    var batch = new Batch().add(Operation.newBuilder().setRevoke(id), Condition.NONE);
    Call call = Call.newBuilder().setWrite(batch.toRequest()).build();
    var outcome = new ClientFuture<Void>(router.loop());
    router
        .submitAlways(call, options.settings)
        .whenComplete(
            (answer, error) -> {
              if (error == null) {
                outcome.complete(null);
              } else {
                outcome.completeExceptionally(error);
              }
              boolean again =
                  error != null
                      ? number < ATTEMPTS
                      : grantMayFollow
                          && !answer.getWrite().getResults(0).getExisted()
                          && number < ATTEMPTS_FOR_LATE_GRANT;
              if (again && !router.isClosed()) {
                router
                    .loop()
                    .schedule(
                        () -> attempt(id, number + 1, grantMayFollow),
                        Math.min(FIRST_PAUSE_MILLIS * number * number, LONGEST_PAUSE_MILLIS),
                        MILLISECONDS);
              }
            });
    return outcome;
  }
}
