package dev.arkdb.daemon.server.queries;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.data.reads.Tally;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.LogicalRows;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Keys;
import dev.arkdb.daemon.server.requests.Operations;
import java.util.List;
import java.util.function.Consumer;

/** One page of a scan: of the present, of a snapshot that is held, or of an earlier revision. */
public final class ScanQuery implements Query.Answering {

  /** Asks for the position alone. */
  public static final ScanRequest POSITION =
      ScanRequest.newBuilder().setCollection("ark").setEnd(ByteString.EMPTY).build();

  private final ScanRequest request;
  private final Span span;
  private final HeldScans snapshots;
  private final String setId;

  public ScanQuery(ScanRequest request, HeldScans snapshots, long setId) throws InvalidRequest {
    this.request = request;
    this.snapshots = snapshots;
    this.setId = ConfigurationCodec.idText(setId);
    span =
        Keys.span(
            request.getCollectionBytes(),
            request.getPrefix(),
            request.getStart(),
            request.hasEnd() ? request.getEnd() : null);
    if (Operations.revision(request.getRevision()) != 0 && request.getSnapshot() != 0) {
      throw new InvalidRequest("A scan reads a revision or a snapshot, but this one names both.");
    }
  }

  public Query query() throws InvalidRequest {
    return new Query(
        need(),
        Query.concern(request.getReadConcern()),
        EntryCodec.decode(request.getAfter()),
        request.getSetId(),
        this);
  }

  /**
   * Giving up a snapshot reads nothing, and neither does a secondary's question for the position,
   * which in plain text comes from nobody that the primary knows.
   */
  private Need need() {
    boolean position = span.isEmpty() && request.getCollection().equals(POSITION.getCollection());
    return position || request.getRelease() ? Need.NOTHING : Need.of(Right.READ, span);
  }

  /** Such a page needs nothing of the replica, whatever has become of this member's role. */
  public boolean isHeldHere() {
    return snapshots.has(request.getSnapshot());
  }

  @Override
  public void answer(View view, Consumer<Answer.Builder> then) {
    if (request.getSnapshot() != 0 || request.getRelease()) {
      goOn(then);
    } else if (request.getRevision() != 0) {
      atRevision(view, then);
    } else {
      begin(view, then);
    }
  }

  private void atRevision(View view, Consumer<Answer.Builder> then) {
    long revision = request.getRevision();
    PastReads.reading(
            span,
            history -> {
              if (!request.getTakesCompacted()) {
                history.requireKept(revision);
              }
              ScanResponse.Builder page = page(history.at(revision)).setRevision(revision);
              return word(within(history.revisions(), page), Gtid.ZERO);
            })
        .answer(view, then);
  }

  private void begin(View view, Consumer<Answer.Builder> then) {
    Gtid position = view.position();
    List<Span> spans = List.of(span, Revisions.spanOf(collection()));
    if (request.getHold() == ScanRequest.Hold.NO) {
      Query.reading(spans, present -> present(present, position)).answer(view, then);
      return;
    }
    FrozenRows rows = view.freeze(spans);
    rows.fetch(
        present -> present(present, position),
        Query::weigh,
        answer -> {
          boolean wanted = answer.getScan().hasNext();
          boolean firm = request.getHold() == ScanRequest.Hold.FIRMLY;
          long id = wanted ? snapshots.add(rows, span, position, firm) : 0;
          if (id == 0) {
            rows.close();
          }
          // A caller that sent 0 back would get its next page from a later state, with no sign.
          answer.getScanBuilder().setSnapshot(wanted && id == 0 ? HeldScans.NEVER_HELD : id);
          then.accept(
              wanted && firm && id == 0
                  ? Query.failure(Failure.Code.OVERLOADED, HeldScans.NO_ROOM)
                  : answer);
        });
  }

  public void goOn(Consumer<Answer.Builder> then) {
    long id = request.getSnapshot();
    if (request.getRelease()) {
      snapshots.release(id);
      then.accept(word(ScanResponse.newBuilder(), Gtid.ZERO));
      return;
    }
    HeldScans.Held held = snapshots.use(id);
    if (held == null) {
      then.accept(Query.failure(Failure.Code.TRIMMED, HeldScans.GONE));
    } else if (!span.isEmpty() && !span.within(held.span).equals(span)) {
      then.accept(
          Query.failure(
              Failure.Code.INVALID,
              "The snapshot is of another range. Stay within the first page's."));
    } else {
      held.rows.fetch(
          present -> present(present, held.position),
          Query::weigh,
          answer -> {
            if (answer.getScan().hasNext()) {
              answer.getScanBuilder().setSnapshot(id);
            } else if (!held.span.equals(Span.ALL)) {
              // One of the whole set goes on to other collections.
              snapshots.noteLastPage(held);
            }
            then.accept(answer);
          });
    }
  }

  private Bytes collection() {
    return StoredKeys.collection(span.from());
  }

  private Answer.Builder present(Rows rows, Gtid position) {
    Revisions revisions = Revisions.of(rows, collection());
    ScanResponse.Builder page =
        page(rows).setDeletesPending(LogicalRows.of(rows).hasPendingDeletes(span));
    return word(
        revisions == null ? page : within(revisions, page).setRevision(revisions.latest()),
        position);
  }

  private static ScanResponse.Builder within(Revisions revisions, ScanResponse.Builder page) {
    return page.setLatestRevision(revisions.latest()).setOldestRevision(revisions.oldest());
  }

  private Answer.Builder word(ScanResponse.Builder page, Gtid position) {
    return Answer.newBuilder()
        .setScan(page.setPosition(EntryCodec.encode(position)).setSetId(setId));
  }

  private ScanResponse.Builder page(Rows rows) {
    if (request.getCountOnly()) {
      return count(rows);
    }
    RowPage page =
        RangeReader.page(
            request.getKeysOnly() ? rows.keysOnly() : rows,
            Keys.page(span, request.getReverse(), request.getLimit()));
    var response = ScanResponse.newBuilder();
    page.rows().forEach(row -> response.addItems(RowCodec.item(row)));
    return page.next() == null ? response : response.setNext(RowCodec.userKey(page.next()));
  }

  private ScanResponse.Builder count(Rows rows) {
    Tally tally = Tally.of(rows, span, request.getReverse(), Tally.MOST_ROWS);
    long names = tally.rows() * (collection().size() + 1);
    var response = ScanResponse.newBuilder().setCount(tally.rows()).setBytes(tally.bytes() - names);
    return tally.next() == null ? response : response.setNext(RowCodec.userKey(tally.next()));
  }
}
