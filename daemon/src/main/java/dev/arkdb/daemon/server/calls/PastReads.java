package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.ChangePage;
import dev.arkdb.daemon.data.Limits;
import dev.arkdb.daemon.data.PastRows;
import dev.arkdb.daemon.data.Revisions;
import dev.arkdb.daemon.data.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads of a collection's history. */
final class PastReads {
  static final String NO_HISTORY =
      "The collection keeps no history. Turn it on with `ark collection set NAME --history`.";

  private PastReads() {}

  /** The function is given the keys as they were at the revision. */
  static Query.Answering at(Span keys, long revision, Function<Rows, Answer.Builder> read) {
    Bytes collection = StoredKeys.collection(keys.from());
    return Query.reading(
        Revisions.spansOf(keys),
        rows -> {
          Answer.Builder refusal = refusal(Revisions.of(rows, collection), revision, 0);
          return refusal != null ? refusal : read.apply(new PastRows(rows, collection, revision));
        });
  }

  static Query of(ChangesRequest request) throws InvalidRequest {
    Span keys = Keys.span(request.getCollectionBytes(), request.getRange());
    Bytes start = Keys.bound(request.getCollectionBytes(), request.getStart());
    long first = Operations.revision(request.getRevision());
    ReadConcern concern = Query.concern(request.getReadConcern());
    return new Query(
        // A rollback would give a revision a second meaning.
        concern == ReadConcern.LOCAL ? ReadConcern.MAJORITY : concern,
        Gtid.ZERO,
        "",
        Query.reading(Revisions.spansOf(keys), rows -> changes(rows, keys, first, start)));
  }

  private static Answer.Builder changes(Rows rows, Span keys, long wanted, Bytes start) {
    Revisions revisions = Revisions.of(rows, StoredKeys.collection(keys.from()));
    long latest = revisions == null ? 0 : revisions.latest();
    long first = wanted == 0 ? latest + 1 : wanted;
    Answer.Builder refusal = refusal(revisions, first, 1);
    if (refusal != null) {
      return refusal;
    }
    ChangePage page = ChangePage.read(rows, keys, first, start, latest, Limits.PAGE_ITEMS);
    var response =
        ChangesResponse.newBuilder()
            .setNextRevision(page.nextRevision())
            .setNextKey(RowCodec.userKey(page.nextKey()))
            .setLatestRevision(latest);
    for (ChangePage.Happening happening : page.changes()) {
      var change =
          response
              .addChangesBuilder()
              .setRevision(happening.revision())
              .setVersion(EntryCodec.encode(happening.version()))
              .setKey(RowCodec.userKey(happening.key()));
      Optional.ofNullable(happening.row()).map(RowCodec::item).ifPresent(change::setItem);
      Optional.ofNullable(happening.previous()).map(RowCodec::item).ifPresent(change::setPrevious);
    }
    return Answer.newBuilder().setChanges(response);
  }

  /** The revision may be so far {@code ahead} of the latest. */
  private static Answer.@Nullable Builder refusal(
      @Nullable Revisions revisions, long revision, int ahead) {
    if (revisions == null) {
      return Query.failure(Failure.Code.REFUSED, NO_HISTORY);
    } else if (revision < revisions.oldest()) {
      return Query.failure(
          Failure.Code.TRIMMED,
          "Revision %s has been compacted. The oldest that can be read is %s."
              .formatted(revision, revisions.oldest()));
    } else if (revision > revisions.latest() + ahead) {
      return Query.failure(
          Failure.Code.REFUSED,
          "There is no revision %s yet. The latest is %s.".formatted(revision, revisions.latest()));
    }
    return null;
  }
}
