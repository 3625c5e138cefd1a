package dev.arkdb.daemon.server.queries;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.LogRequest;
import dev.arkdb.api.v1.LogResponse;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Keys;
import java.util.List;
import java.util.function.Consumer;

/** One page of who changed what, from this member's oplog. */
public final class LogQuery implements Query.Answering {
  private static final int PAGE_WEIGHT = 512 << 10;

  private final LogRequest request;
  private final Storage storage;
  private final LogChanges changes;
  private final Need need;

  private LogQuery(LogRequest request, Storage storage, Access caller) throws InvalidRequest {
    this.request = request;
    this.storage = storage;
    boolean all = request.getCollection().isEmpty();
    if (all && !request.getPrefix().isEmpty()) {
      throw new InvalidRequest("A prefix needs a collection.");
    }
    Span keys =
        all
            ? StoredKeys.USERS
            : Keys.span(request.getCollectionBytes(), request.getPrefix(), ByteString.EMPTY, null);
    changes = new LogChanges(keys, caller);
    need =
        access ->
            access.maySome(Right.READ, keys)
                ? null
                : all ? "a right to read" : Need.words(Right.READ, keys);
  }

  public static Query of(LogRequest request, Storage storage, Access caller) throws InvalidRequest {
    var page = new LogQuery(request, storage, caller);
    return new Query(
        page.need,
        request.hasEnd() ? ReadConcern.MAJORITY : ReadConcern.LINEARIZABLE,
        EntryCodec.decode(request.getEnd()),
        "",
        page);
  }

  @Override
  public void answer(View view, Consumer<Answer.Builder> then) {
    if (!request.hasEnd()) {
      seek(PAGE_WEIGHT, view.position(), then);
      return;
    }
    Gtid after = EntryCodec.decode(request.getAfter());
    if (after.isBefore(storage.base()) || !storage.log().contains(after)) {
      then.accept(
          Query.failure(
              Failure.Code.TRIMMED,
              "The oplog has moved on past "
                  + after
                  + " while it was being read. Give a later --since."));
    } else {
      read(after, EntryCodec.decode(request.getEnd()), then);
    }
  }

  /**
   * Times never fall, so it goes back twice as far each time, until it is before the one wanted.
   */
  private void seek(long bytes, Gtid end, Consumer<Answer.Builder> then) {
    Gtid from = request.getSince() == 0 || bytes <= 0 ? storage.base() : storage.recent(bytes);
    if (from.equals(storage.base())) {
      read(from, end, then);
    } else if (!from.isBefore(end)) {
      seek(2 * bytes, end, then);
    } else {
      storage.fetchCommitted(
          from,
          1,
          first -> {
            if (first.get(0).time() < request.getSince()) {
              read(Gtid.max(from, storage.base()), end, then);
            } else {
              seek(2 * bytes, end, then);
            }
          });
    }
  }

  private void read(Gtid after, Gtid end, Consumer<Answer.Builder> then) {
    if (after.isBefore(end)) {
      storage.fetchCommitted(after, PAGE_WEIGHT, entries -> then.accept(page(after, entries, end)));
    } else {
      then.accept(page(after, List.of(), end));
    }
  }

  private Answer.Builder page(Gtid after, List<Entry> entries, Gtid end) {
    var page = LogResponse.newBuilder().setEnd(EntryCodec.encode(end));
    long first = entries.isEmpty() ? 0 : entries.get(0).time();
    if (!request.hasEnd()
        && !after.equals(Gtid.ZERO)
        && (entries.isEmpty() || first >= request.getSince())) {
      page.setCompleteSince(first == 0 ? 0 : first + 1);
    }
    for (Entry entry : entries) {
      page.clearNext();
      if (entry.gtid().isAfter(end)
          || (request.getUntil() != 0 && entry.time() >= request.getUntil())) {
        break;
      }
      List<LogResponse.Change> shown =
          entry.time() < request.getSince() ? List.of() : changes.of(entry);
      if (!shown.isEmpty()) {
        page.addEntriesBuilder()
            .setVersion(EntryCodec.encode(entry.gtid()))
            .setTime(entry.time())
            .setUser(entry.caller())
            .addAllChanges(shown);
      }
      if (entry.gtid().isBefore(end)) {
        page.setNext(EntryCodec.encode(entry.gtid()));
      }
    }
    return Answer.newBuilder().setLog(page);
  }
}
