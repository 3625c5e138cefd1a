package dev.arkdb.daemon.server.queries;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.reads.CollectionHistory;
import dev.arkdb.daemon.data.reads.NoSuchRevision;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Keys;
import dev.arkdb.daemon.server.requests.Operations;
import java.util.Optional;
import java.util.function.Function;

/** The native reads of a collection's history. */
public final class PastReads {

  private PastReads() {}

  public static Query.Answering reading(
      Span keys, Function<CollectionHistory, Answer.Builder> read) {
    Bytes collection = StoredKeys.collection(keys.from());
    return Query.reading(
        CollectionHistory.spansOf(keys),
        rows -> {
          try {
            return read.apply(CollectionHistory.of(rows, collection).requireBegun());
          } catch (NoSuchRevision e) {
            return Answer.newBuilder().setFailure(failure(e));
          }
        });
  }

  public static Failure failure(NoSuchRevision cause) {
    var failure = Failure.newBuilder().setCode(Failure.Code.REFUSED).setMessage(cause.getMessage());
    switch (cause.kind) {
      case NO_HISTORY -> failure.setReason(Failure.Reason.NO_HISTORY);
      case FUTURE -> failure.setReason(Failure.Reason.FUTURE_REVISION);
      case GONE -> failure.setCode(Failure.Code.TRIMMED).setReason(Failure.Reason.COMPACTED);
    }
    return failure.setOldestRevision(cause.next).build();
  }

  public static Query of(ChangesRequest request) throws InvalidRequest {
    Span keys = Keys.span(request.getCollectionBytes(), request.getRange());
    Bytes start = Keys.bound(request.getCollectionBytes(), request.getStart());
    long wanted = Operations.revision(request.getRevision());
    ReadConcern concern = Query.concern(request.getReadConcern());
    return new Query(
        Need.of(Right.READ, keys),
        // A rollback would give a revision a second meaning.
        concern == ReadConcern.LOCAL ? ReadConcern.MAJORITY : concern,
        Gtid.ZERO,
        "",
        reading(
            keys,
            history -> {
              long first = wanted == 0 ? history.latest() + 1 : wanted;
              if (!request.getTakesCompacted()) {
                history.requireKept(first);
              }
              ChangePage page =
                  history.changes(keys, first, start, Long.MAX_VALUE, Limits.PAGE_ITEMS);
              return Answer.newBuilder().setChanges(word(page).setLatestRevision(history.latest()));
            }));
  }

  private static ChangesResponse.Builder word(ChangePage page) {
    var response =
        ChangesResponse.newBuilder()
            .setNextRevision(page.nextRevision())
            .setNextKey(RowCodec.userKey(page.nextKey()));
    for (ChangePage.KeyEvent event : page.changes()) {
      var change =
          response
              .addChangesBuilder()
              .setRevision(event.revision())
              .setVersion(EntryCodec.encode(event.version()))
              .setKey(RowCodec.userKey(event.key()));
      Optional.ofNullable(event.row()).map(RowCodec::item).ifPresent(change::setItem);
      Optional.ofNullable(event.previous()).map(RowCodec::item).ifPresent(change::setPrevious);
    }
    return response;
  }
}
