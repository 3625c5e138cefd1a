package dev.arkdb.daemon.server.queries;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.GetResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Weights;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.reads.CachedRows;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Keys;
import dev.arkdb.daemon.server.requests.Operations;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A checked read, and how to answer it from the data. */
public record Query(Need need, ReadConcern concern, Gtid after, String setId, Answering answering) {
  /** Reads the view, now or through rows that it freezes now. */
  public interface Answering {
    void answer(View view, Consumer<Answer.Builder> then);
  }

  public static Query of(GetRequest request) throws InvalidRequest {
    Bytes key = Keys.of(request.getCollectionBytes(), request.getKey());
    long revision = Operations.revision(request.getRevision());
    Function<@Nullable Row, Answer.Builder> word =
        row -> {
          var response = GetResponse.newBuilder().setRevision(revision);
          return Answer.newBuilder()
              .setGet(row == null ? response : response.setItem(RowCodec.item(row)));
        };
    return new Query(
        Need.of(Right.READ, Span.of(key)),
        concern(request.getReadConcern()),
        EntryCodec.decode(request.getAfter()),
        request.getSetId(),
        revision == 0
            ? (view, then) -> view.get(key, row -> then.accept(word.apply(row)))
            : PastReads.reading(
                Span.of(key),
                history -> {
                  history.requireKept(revision);
                  return word.apply(history.at(revision).get(key));
                }));
  }

  /** One that works out its answer from these spans, and off this thread if it needs the disk. */
  public static Answering reading(List<Span> spans, Function<Rows, Answer.Builder> read) {
    return (view, then) -> CachedRows.read(view, () -> spans, read, Query::weigh, then);
  }

  /**
   * The recipient of a read that has no native form. Its call is an empty get, and never leaves.
   */
  public interface Local extends Request.Recipient {
    Query query();

    /** Whether it may find more than one key. */
    boolean isPage();

    /** Lets go of an answer that has found no room, since the read will be made again. */
    void discard();
  }

  static long weigh(Answer.Builder answer) {
    return Weights.of(answer.build());
  }

  public static Answer.Builder failure(Failure.Code code, String message) {
    return Answer.newBuilder().setFailure(Failures.of(code, message));
  }

  public static ReadConcern concern(dev.arkdb.api.v1.ReadConcern concern) throws InvalidRequest {
    return switch (concern) {
      case LINEARIZABLE -> ReadConcern.LINEARIZABLE;
      case MAJORITY -> ReadConcern.MAJORITY;
      case LOCAL -> ReadConcern.LOCAL;
      case UNRECOGNIZED ->
          throw new InvalidRequest("The read concern is none of LINEARIZABLE, MAJORITY and LOCAL.");
    };
  }
}
