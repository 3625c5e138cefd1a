package dev.arkdb.daemon.server.queries;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.CollectionsRequest;
import dev.arkdb.api.v1.CollectionsResponse;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.LeasesRequest;
import dev.arkdb.api.v1.LeasesResponse;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.reads.Catalogue;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Keys;
import dev.arkdb.daemon.server.rights.Gate;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.ObjLongConsumer;

/** The reads that list collections and leases. */
public final class Listings {
  private Listings() {}

  public static Query of(CollectionsRequest request, HeldScans snapshots, Access caller)
      throws InvalidRequest {
    Bytes start = request.getStart().isEmpty() ? Bytes.EMPTY : Keys.name(request.getStartBytes());
    return new Query(
        Need.ANY_RIGHT,
        Query.concern(request.getReadConcern()),
        Gtid.ZERO,
        "",
        new Paged(
            snapshots,
            Span.ALL,
            request.getHold(),
            request.getSnapshot(),
            rows -> collections(rows, start, caller),
            (answer, id) -> answer.getCollectionsBuilder().setSnapshot(id)));
  }

  /** A page of the present, of a snapshot that it begins, or of one that is held. */
  private record Paged(
      HeldScans snapshots,
      Span span,
      boolean hold,
      long snapshot,
      Function<Rows, Answer.Builder> read,
      ObjLongConsumer<Answer.Builder> naming)
      implements Query.Answering {
    @Override
    public void answer(View view, Consumer<Answer.Builder> then) {
      if (snapshot != 0) {
        fromHeld(snapshot, then);
      } else if (!hold) {
        Query.reading(List.of(span), read).answer(view, then);
      } else {
        FrozenRows rows = view.freeze(List.of(span));
        long id = snapshots.add(rows, span, view.position(), true);
        if (id == 0) {
          rows.close();
          then.accept(Query.failure(Failure.Code.OVERLOADED, HeldScans.NO_ROOM));
        } else {
          fromHeld(id, then);
        }
      }
    }

    private void fromHeld(long id, Consumer<Answer.Builder> then) {
      HeldScans.Held held = snapshots.use(id);
      if (held == null || !held.span.equals(span)) {
        then.accept(Query.failure(Failure.Code.TRIMMED, HeldScans.GONE));
        return;
      }
      held.rows.fetch(
          read,
          Query::weigh,
          answer -> {
            if (!answer.hasFailure()) {
              naming.accept(answer, id);
            }
            then.accept(answer);
          });
    }
  }

  private static Answer.Builder collections(Rows rows, Bytes start, Access caller) {
    var response = CollectionsResponse.newBuilder();
    long rangeBytes = 0;
    for (Catalogue.Listed listed : Catalogue.read(rows, start, Limits.PAGE_ITEMS + 1, caller)) {
      if (response.getCollectionsCount() == Limits.PAGE_ITEMS || rangeBytes > Limits.PAGE_BYTES) {
        response.setNext(listed.name().toString());
        break;
      }
      var collection = response.addCollectionsBuilder().setName(listed.name().toString());
      collection
          .getSettingsBuilder()
          .setHistory(listed.settings().history())
          .setKeptRevisions(listed.settings().keptRevisions())
          .setWriteConcern(listed.settings().concern());
      Span keys = StoredKeys.keysOf(listed.name());
      if (!caller.may(Right.READ, keys)) {
        collection.setRestricted(true);
        caller.readable(keys).forEach(part -> collection.addReadable(RowCodec.range(part)));
        rangeBytes += collection.build().getSerializedSize();
      }
      Revisions revisions = listed.revisions();
      if (revisions != null) {
        collection.setRevision(revisions.latest()).setOldestRevision(revisions.oldest());
      }
    }
    return Answer.newBuilder().setCollections(response);
  }

  /** The time is that by which leases end. */
  public static Query of(
      LeasesRequest request, HeldScans snapshots, LongSupplier time, Access caller) {
    long id = request.getLease();
    return new Query(
        Need.ANY_RIGHT,
        ReadConcern.LINEARIZABLE,
        Gtid.ZERO,
        "",
        (view, then) -> {
          long now = time.getAsLong();
          new Paged(
                  snapshots,
                  id == 0 && caller.readsAll() ? Lease.ROWS : Span.ALL,
                  request.getHold(),
                  request.getSnapshot(),
                  rows ->
                      id == 0
                          ? leases(rows, request.getStart(), now, caller)
                          : lease(rows, request, now, caller),
                  (answer, snapshot) -> answer.getLeasesBuilder().setSnapshot(snapshot))
              .answer(view, then);
        });
  }

  private static Answer.Builder leases(Rows rows, long start, long now, Access caller) {
    RowPage page = Keys.page(Lease.rowsFrom(start), false, 0).read(rows);
    var response = LeasesResponse.newBuilder();
    for (Row row : page.rows()) {
      Lease lease = Lease.decode(row);
      if (caller.readsAll()
          || caller.isUser(lease.owner())
          || lease.allowsAllKeys(caller, Right.READ, rows)) {
        response.addLeases(describe(lease, now));
      } else {
        response.setRestricted(true);
      }
      response.setNext(page.next() == null ? 0 : lease.id() + 1);
    }
    return Answer.newBuilder().setLeases(response);
  }

  private static Answer.Builder lease(Rows rows, LeasesRequest request, long now, Access caller) {
    var response = LeasesResponse.newBuilder();
    Lease lease = Lease.of(rows, request.getLease());
    if (lease == null) {
      return Answer.newBuilder().setLeases(response);
    }
    var shown = describe(lease, now);
    if (!request.getWithoutKeys()) {
      Lease.KeyPage page = lease.keysFrom(rows, EntryCodec.decode(request.getStartKey()));
      if (!caller.readsAll() && !lease.allowsAllKeys(caller, Right.READ, rows)) {
        return Answer.newBuilder()
            .setFailure(Gate.lacking(caller, "the right \"read\" for all keys of the lease"));
      }
      for (Bytes key : page.keys()) {
        shown
            .addKeysBuilder()
            .setCollection(StoredKeys.collection(key).toString())
            .setKey(RowCodec.userKey(key));
      }
      response.setNextKey(EntryCodec.encode(Objects.requireNonNullElse(page.next(), Bytes.EMPTY)));
    }
    return Answer.newBuilder().setLeases(response.addLeases(shown));
  }

  /** After a failover the clock may be a little behind where it was at the last renewal. */
  private static LeasesResponse.Lease.Builder describe(Lease lease, long now) {
    return LeasesResponse.Lease.newBuilder()
        .setId(lease.id())
        .setTtlMillis(lease.ttlMillis())
        .setRemainingMillis(Math.max(0, Math.min(lease.ttlMillis(), lease.deadline() - now)));
  }
}
