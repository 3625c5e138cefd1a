package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.Gaps;
import dev.arkdb.daemon.data.history.PastRows;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.Optional;
import java.util.function.BiFunction;

/** Reads of a collection's history. */
final class PastReads {
  static final String NO_HISTORY =
      "The collection keeps no history. Turn it on with `ark collection set NAME --history`.";

  private PastReads() {}

  /** The function is given the keys as they were at the revision. */
  static Query.Answering at(
      Span keys,
      long revision,
      boolean takesCompacted,
      BiFunction<Rows, Revisions, Answer.Builder> read) {
    Bytes collection = StoredKeys.collection(keys.from());
    return Query.reading(
        Revisions.spansOf(keys),
        rows -> {
          Revisions revisions = Revisions.of(rows, collection);
          if (revisions == null) {
            return noHistory();
          } else if (revision < (takesCompacted ? revisions.swept() : revisions.oldest())) {
            return compacted(revision, revisions);
          } else if (revision > revisions.latest()) {
            return future(revision, revisions);
          }
          boolean present = revision == revisions.latest();
          long landing = present ? revision : Gaps.of(rows, collection).landing(revision);
          if (landing != revision) {
            return skipped(revision, landing);
          }
          return read.apply(present ? rows : new PastRows(rows, collection, revision), revisions);
        });
  }

  static Query of(ChangesRequest request) throws InvalidRequest {
    Span keys = Keys.span(request.getCollectionBytes(), request.getRange());
    Bytes start = Keys.bound(request.getCollectionBytes(), request.getStart());
    long first = Operations.revision(request.getRevision());
    boolean takesCompacted = request.getTakesCompacted();
    ReadConcern concern = Query.concern(request.getReadConcern());
    return new Query(
        // A rollback would give a revision a second meaning.
        concern == ReadConcern.LOCAL ? ReadConcern.MAJORITY : concern,
        Gtid.ZERO,
        "",
        Query.reading(
            Revisions.spansOf(keys), rows -> changes(rows, keys, first, start, takesCompacted)));
  }

  private static Answer.Builder changes(
      Rows rows, Span keys, long wanted, Bytes start, boolean takesCompacted) {
    Revisions revisions = Revisions.of(rows, StoredKeys.collection(keys.from()));
    if (revisions == null) {
      return noHistory();
    }
    long latest = revisions.latest();
    long first = wanted == 0 ? latest + 1 : wanted;
    // The sweep of a revision deletes the values that it replaced.
    if (first < revisions.oldest() && !(takesCompacted && first > revisions.swept())) {
      return compacted(first, revisions);
    } else if (first > latest + 1) {
      return future(first, revisions);
    }
    Gaps gaps = Gaps.of(rows, StoredKeys.collection(keys.from()));
    if (gaps.landing(first) != first) {
      return skipped(first, gaps.landing(first));
    }
    // No page crosses a gap. A reader that gets there may have seen changes that are now lost.
    long last = Math.min(latest, gaps.lastInOnePiece(first));
    ChangePage page = ChangePage.read(rows, keys, first, start, last, Limits.PAGE_ITEMS);
    var response =
        ChangesResponse.newBuilder()
            .setNextRevision(page.nextRevision())
            .setNextKey(RowCodec.userKey(page.nextKey()))
            .setLatestRevision(latest);
    for (ChangePage.KeyEvent made : page.changes()) {
      var change =
          response
              .addChangesBuilder()
              .setRevision(made.revision())
              .setVersion(EntryCodec.encode(made.version()))
              .setKey(RowCodec.userKey(made.key()));
      Optional.ofNullable(made.row()).map(RowCodec::item).ifPresent(change::setItem);
      Optional.ofNullable(made.previous()).map(RowCodec::item).ifPresent(change::setPrevious);
    }
    return Answer.newBuilder().setChanges(response);
  }

  private static Answer.Builder noHistory() {
    Answer.Builder answer = Query.failure(Failure.Code.REFUSED, NO_HISTORY);
    answer.getFailureBuilder().setReason(Failure.Reason.NO_HISTORY);
    return answer;
  }

  private static Answer.Builder compacted(long revision, Revisions revisions) {
    return gone(
        "Revision %s has been compacted. The oldest that can be read is %s."
            .formatted(revision, revisions.oldest()),
        revisions.oldest());
  }

  private static Answer.Builder skipped(long revision, long landing) {
    return gone(
        ("The set went back in time before revision %s, as at a restore, and went on at %s. Read"
                + " the data afresh.")
            .formatted(revision, landing),
        landing);
  }

  private static Answer.Builder gone(String message, long next) {
    Answer.Builder answer = Query.failure(Failure.Code.TRIMMED, message);
    answer.getFailureBuilder().setReason(Failure.Reason.COMPACTED).setOldestRevision(next);
    return answer;
  }

  private static Answer.Builder future(long revision, Revisions revisions) {
    Answer.Builder answer =
        Query.failure(
            Failure.Code.REFUSED,
            "There is no revision %s yet. The latest is %s."
                .formatted(revision, revisions.latest()));
    answer.getFailureBuilder().setReason(Failure.Reason.FUTURE_REVISION);
    return answer;
  }
}
