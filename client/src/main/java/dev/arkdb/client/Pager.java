package dev.arkdb.client;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.client.routing.Affinity;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Fetches each page of a range as of the moment of the first, or fails. If the snapshot is lost,
 * the history may still have that moment, or the oplog may show that the rest has not changed.
 */
record Pager(AsyncCollection calls, ScanRequest.Hold hold, boolean counting) {
  private static final String MOVED_ON =
      "The scan's snapshot is gone, and the keys that are left may have changed since it began."
          + " Scan again. In a collection with history, a scan outlives its snapshot.";

  /** A page, and what is left after it. */
  record Fetched(ScanResponse page, Moment moment, @Nullable Range rest) {}

  CompletableFuture<Fetched> fetch(Range range) {
    Moment moment = range.moment();
    if (moment == null || !moment.collection().equals(calls.name)) {
      return first(range);
    } else if (moment.snapshot() == 0 || !moment.client().equals(calls.router)) {
      return recover(range, moment);
    }
    return orIfGone(
        calls
            .scan(request(range).setSnapshot(moment.snapshot()), moment.member())
            .thenApply(page -> fetched(range, page, moment)),
        () -> recover(range, moment));
  }

  private CompletableFuture<Fetched> first(Range range) {
    var member = new Affinity();
    return calls
        .scan(request(range).setHold(hold), member)
        .thenApply(
            page -> {
              var at = new Position(Version.of(page.getPosition()), page.getSetId());
              long id = page.getSnapshot();
              return fetched(
                  range,
                  page,
                  new Moment(calls.router, calls.name, at, page.getRevision(), member, id, range));
            });
  }

  private CompletableFuture<Fetched> recover(Range range, Moment moment) {
    AsyncCollection since = calls.committedAfter(moment.position());
    if (moment.revision() == 0) {
      return ifUnchanged(since, range, moment);
    }
    var member = new Affinity();
    return orIfGone(
        since
            .scan(request(range).setRevision(moment.revision()), member)
            .thenApply(page -> fetched(range, page, moment.heldBy(member, 0, range))),
        () -> ifUnchanged(since, range, moment));
  }

  private CompletableFuture<Fetched> ifUnchanged(
      AsyncCollection since, Range range, Moment moment) {
    var member = new Affinity();
    return since
        .scan(request(range).setHold(ScanRequest.Hold.FIRMLY), member)
        .thenCompose(
            page -> {
              Moment anew = moment.heldBy(member, page.getSnapshot(), range);
              Version now = Version.of(page.getPosition());
              // The oplog does not yet list the deletes that such a page already shows.
              return (page.getDeletesPending()
                      ? completedFuture(false)
                      : orIfGone(isQuiet(since, range, now), () -> completedFuture(false)))
                  .thenApply(
                      quiet -> {
                        if (!quiet) {
                          calls.release(anew.snapshot(), member);
                          throw new NotAppliedException(Failure.Code.TRIMMED, MOVED_ON);
                        }
                        return fetched(range, page, anew);
                      });
            });
  }

  private static CompletableFuture<Boolean> isQuiet(
      AsyncCollection since, Range range, Version until) {
    return since
        .watch(range)
        .thenCompose(watch -> isQuiet(watch, until).whenComplete((quiet, error) -> watch.close()));
  }

  private static CompletableFuture<Boolean> isQuiet(Watch watch, Version until) {
    return watch
        .nextAsync()
        .thenCompose(
            next -> {
              if (!next.changes().isEmpty()) {
                return completedFuture(next.changes().get(0).version().compareTo(until) > 0);
              }
              return next.position().compareTo(until) >= 0
                  ? completedFuture(true)
                  : isQuiet(watch, until);
            });
  }

  private static <T> CompletableFuture<T> orIfGone(
      CompletableFuture<T> attempt, Supplier<CompletableFuture<T>> otherwise) {
    return attempt.exceptionallyCompose(
        error ->
            (error instanceof CompletionException ? error.getCause() : error)
                        instanceof NotAppliedException refusal
                    && refusal.code() == Failure.Code.TRIMMED
                ? otherwise.get()
                : failedFuture(error));
  }

  private ScanRequest.Builder request(Range range) {
    return range.toRequest().setCountOnly(counting);
  }

  private static Fetched fetched(Range range, ScanResponse page, Moment moment) {
    return new Fetched(page, moment, page.hasNext() ? range.after(page.getNext(), moment) : null);
  }
}
