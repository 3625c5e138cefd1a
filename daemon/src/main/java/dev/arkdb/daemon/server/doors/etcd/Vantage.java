package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.api.v1.ReadConcern;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The keys at one revision. The first read finds the revision and checks it. History never changes,
 * so this member serves all later reads itself, even if the revision is compacted meanwhile.
 */
final class Vantage implements KeySource {
  private static final long EMPTY_REVISION = 1;

  private final NativeCalls calls;
  private final boolean serializable;
  private long revision;
  private long latest;
  private long oldest;
  private boolean settled;

  /** Once it is settled, a position at which this member has the revision. */
  private Gtid position = Gtid.ZERO;

  /** A revision below 1 means the latest. */
  Vantage(NativeCalls calls, long revision, boolean serializable) {
    this.calls = calls;
    this.revision = Math.max(0, revision);
    this.serializable = serializable;
  }

  /** At a revision that an answer to this member has just shown to be there. */
  static Vantage known(NativeCalls calls, long revision) {
    var vantage = new Vantage(calls, revision, true);
    vantage.settle(revision, revision);
    return vantage;
  }

  /** Finds the latest revision, and reads nothing else. */
  static CompletableFuture<Vantage> now(NativeCalls calls, boolean serializable) {
    var vantage = new Vantage(calls, 0, serializable);
    return vantage.page(EtcdKeys.NONE, ScanRequest.newBuilder()).thenApply(page -> vantage);
  }

  /** The same, but asks the primary if this member is short of a revision that the client names. */
  static CompletableFuture<Vantage> nowReaching(
      long revision, NativeCalls calls, boolean serializable) {
    return hereOrAtPrimary(
        serializable,
        here ->
            now(calls, here)
                .thenApply(
                    now -> {
                      EtcdError.unless(!here || now.latest >= revision, EtcdError.FUTURE_REVISION);
                      return now;
                    }));
  }

  /** A client may have a revision from another member, of whose commit this one has yet to hear. */
  private static <T> CompletableFuture<T> hereOrAtPrimary(
      boolean here, Function<Boolean, CompletableFuture<T>> read) {
    return read.apply(here)
        .exceptionallyCompose(
            error ->
                here && EtcdError.mayBeBehind(error) ? read.apply(false) : failedFuture(error));
  }

  private static ReadConcern concern(boolean here) {
    return here ? ReadConcern.MAJORITY : ReadConcern.LINEARIZABLE;
  }

  /** Until the first page, 0 stands for the latest. */
  long revision() {
    return revision;
  }

  /** As of the first page. */
  long latest() {
    return latest;
  }

  long oldest() {
    return oldest;
  }

  @Override
  public @Nullable Stretch first(Span keys, boolean reverse) {
    return settled && keys.isEmpty() ? null : new Stretch(keys, this);
  }

  CompletableFuture<ScanResponse> page(Span keys, ScanRequest.Builder options) {
    KeyRange range = EtcdKeys.range(keys);
    ScanRequest.Builder scan =
        options.setCollection(EtcdKeys.COLLECTION).setStart(range.getStart()).setRevision(revision);
    if (range.hasEnd()) {
      scan.setEnd(range.getEnd());
    }
    return settled
        ? laterPage(scan)
        : hereOrAtPrimary(serializable, here -> firstPage(scan.setReadConcern(concern(here))));
  }

  private CompletableFuture<ScanResponse> firstPage(ScanRequest.Builder scan) {
    return ask(scan)
        .exceptionallyCompose(
            error ->
                EtcdError.is(error, Failure.Reason.NO_HISTORY)
                    ? completedFuture(ScanResponse.getDefaultInstance())
                    : failedFuture(error))
        .thenCompose(
            page -> {
              if (page.getLatestRevision() == 0) {
                return withoutHistory(scan);
              }
              settle(page.getLatestRevision(), page.getOldestRevision());
              return completedFuture(page);
            });
  }

  /** Nothing has been written yet, unless the collection was filled through the native API. */
  private CompletableFuture<ScanResponse> withoutHistory(ScanRequest.Builder scan) {
    return ask(ScanRequest.newBuilder()
            .setCollection(EtcdKeys.COLLECTION)
            .setReadConcern(scan.getReadConcern())
            .setLimit(1)
            .setKeysOnly(true))
        .thenCompose(
            any -> {
              if (any.getLatestRevision() != 0) {
                return firstPage(scan);
              }
              EtcdError.unless(any.getItemsCount() == 0, EtcdError.NO_HISTORY);
              EtcdError.unless(revision <= EMPTY_REVISION, EtcdError.FUTURE_REVISION);
              settle(EMPTY_REVISION, EMPTY_REVISION);
              return completedFuture(ScanResponse.getDefaultInstance());
            });
  }

  private CompletableFuture<ScanResponse> ask(ScanRequest.Builder scan) {
    Backend backend = calls.backend;
    if (scan.getReadConcern() == ReadConcern.LINEARIZABLE
        || !backend.seen().isAfter(backend.store.log().commit())) {
      return read(scan);
    }
    // A member that is cut off would wait in vain, and then has only its own data to offer.
    var call = Call.newBuilder().setScan(scan.clone().setAfter(EntryCodec.encode(backend.seen())));
    return calls
        .call(call, backend.electionTimeout)
        .thenApply(Answer::getScan)
        .exceptionallyCompose(
            error ->
                EtcdError.failureOf(error).getCode() == Failure.Code.UNAVAILABLE
                    ? read(scan)
                    : failedFuture(error));
  }

  private void settle(long latestRevision, long oldestRevision) {
    latest = latestRevision;
    oldest = oldestRevision;
    revision = revision == 0 ? latest : revision;
    position = calls.backend.seen();
    settled = true;
  }

  private CompletableFuture<ScanResponse> laterPage(ScanRequest.Builder scan) {
    if (revision == EMPTY_REVISION) {
      return completedFuture(ScanResponse.getDefaultInstance());
    }
    scan.setTakesCompacted(true).setAfter(EntryCodec.encode(position));
    // A page of the past gives no position, so this member may still be short of the revision.
    return hereOrAtPrimary(true, here -> read(scan.setReadConcern(concern(here))));
  }

  private CompletableFuture<ScanResponse> read(ScanRequest.Builder scan) {
    return calls.call(Call.newBuilder().setScan(scan)).thenApply(Answer::getScan);
  }
}
