package dev.arkdb.client;

import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.Failure;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The changes of a collection with history, by revision, each once and with the previous value. It
 * reads the history itself, so it can begin at any revision that is not compacted, and it lists
 * every key of a range delete. One thread at a time may use it.
 */
public final class HistoryWatch implements AutoCloseable {
  private final AsyncCollection calls;
  private final Range range;
  private final ChangesRequest.Builder request;

  /**
   * A watch of the oplog, which only signals that there is something to read. Without it, this
   * would have to poll.
   */
  private @Nullable Watch bell;

  private boolean more = true;

  /** With 0 for the first revision, it begins with the next change. */
  HistoryWatch(AsyncCollection calls, Range range, long first) {
    this.calls = calls;
    this.range = range;
    request = ChangesRequest.newBuilder().setRange(range.keys());
    request.setRevision(
        first == 0 ? Futures.await(calls.changes(request), false).getNextRevision() : first);
  }

  /**
   * Waits for the next changes. When there are none, it returns an empty list after about a second.
   * The changes of a large revision come in several parts.
   *
   * @throws NotAppliedException with the code TRIMMED if the next revision has been compacted
   */
  public List<HistoryChange> next() {
    if (bell == null) {
      bell = Futures.await(calls.fromNow().watch(range), false);
      more = true;
    }
    // The wait ends after a second even with no change. Otherwise the revision of a quiet range
    // would stand still, and a compaction would end the watch.
    if (!more) {
      awaitBell(bell);
    }
    ChangesResponse page = Futures.await(calls.changes(request), false);
    request.setRevision(page.getNextRevision()).setStart(page.getNextKey());
    more = page.getNextRevision() <= page.getLatestRevision();
    return page.getChangesList().stream().map(HistoryChange::of).toList();
  }

  private void awaitBell(Watch watch) {
    try {
      watch.next();
    } catch (NotAppliedException e) {
      if (e.code() != Failure.Code.TRIMMED) {
        throw e;
      }
      watch.close();
      bell = null;
    }
  }

  /** Every change up to this revision has been given. Save it, and resume with the one after. */
  public long revision() {
    return request.getRevision() - 1;
  }

  @Override
  public void close() {
    if (bell != null) {
      bell.close();
    }
  }
}
