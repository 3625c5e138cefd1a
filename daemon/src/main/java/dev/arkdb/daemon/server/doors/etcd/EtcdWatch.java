package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.data.changes.HistoryFeed;
import dev.arkdb.daemon.data.changes.WatchedChange;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.Predicate;

/** One watch on a stream. It words the changes that the watch engine gives it. */
final class EtcdWatch implements Watcher.Sink<Long> {
  final long id;
  final Watcher<Long> watcher;
  private final WatchDialogue stream;
  private final Exchange exchange;
  private final long startRevision;
  private final boolean wantsProgress;
  private final boolean takesFragments;
  private final Wording wording;

  /**
   * Which events a watch wants.
   *
   * @param previousFrom the first revision whose events have their previous values
   */
  record Wording(boolean puts, boolean deletes, long previousFrom) {
    /** The events, as fields of a response. */
    ByteString events(List<WatchedChange<Long>> changes) {
      var response = WatchResponse.newBuilder();
      for (WatchedChange<Long> change : changes) {
        Row row = change.update().row();
        if (row == null ? !deletes : !puts) {
          continue;
        }
        Event.Builder event = response.addEventsBuilder();
        if (row == null) {
          event.setType(Event.EventType.DELETE);
          event
              .getKvBuilder()
              .setKey(RowCodec.userKey(change.update().key()))
              .setModRevision(change.position());
        } else {
          event.setKv(EtcdKeys.keyValue(row));
        }
        // A key that one write has deleted and put is new, and etcd shows nothing before it.
        boolean isNew = row != null && row.stamp().created() == change.position();
        if (change.previous() != null && !isNew && change.position() >= previousFrom) {
          event.setPrevKv(EtcdKeys.keyValue(change.previous()));
        }
      }
      return response.build().toByteString();
    }
  }

  EtcdWatch(
      long id, WatchCreateRequest request, Revisions now, WatchDialogue stream, Exchange exchange) {
    this.id = id;
    this.stream = stream;
    this.exchange = exchange;
    startRevision = request.getStartRevision();
    wantsProgress = request.getProgressNotify();
    takesFragments = request.getFragment();
    watcher =
        new Watcher<>(keysOf(request), startRevision == 0 ? now.latest() : startRevision - 1, this);
    wording =
        new Wording(
            !request.getFiltersList().contains(WatchCreateRequest.FilterType.NOPUT),
            !request.getFiltersList().contains(WatchCreateRequest.FilterType.NODELETE),
            // What came before the oldest revision has been compacted.
            !request.getPrevKv()
                ? Long.MAX_VALUE
                : startRevision == now.oldest() ? startRevision + 1 : 0);
  }

  /** Here an empty key is allowed, and means the least one. */
  static Span keysOf(WatchCreateRequest request) {
    return EtcdKeys.span(
        request.getKey().isEmpty() ? EtcdKeys.ZERO : request.getKey(), request.getRangeEnd());
  }

  /** Progress at a revision before its start would have its client resume too early. */
  boolean hasStartedBy(long revision) {
    return startRevision <= revision;
  }

  @Override
  public boolean wantsProgress() {
    return wantsProgress;
  }

  @Override
  public boolean take(Watcher.Delivery<Long> delivery) {
    if (!stream.hasRoomFor(this)) {
      return false;
    }
    ByteString events = exchange.door.events(delivery, wording);
    if (!events.isEmpty() || (delivery.changes().isEmpty() && hasStartedBy(delivery.reached()))) {
      stream.send(this, delivery.reached(), events);
    }
    return true;
  }

  @Override
  public void lost(Long position, Long next) {
    stream.noteCompacted(this, next);
  }

  @Override
  public void readLarge(Long revision) {
    stream.noteLarge(this, revision);
  }

  /** Sends its part of a revision that no page holds, such as a large range delete. */
  CompletableFuture<Void> sendLarge(long revision) {
    WatchResponse.Builder start = stream.response(revision, id);
    if (takesFragments) {
      var begun = new AtomicBoolean();
      return pages(
          revision,
          (events, last) ->
              begun.compareAndExchange(false, !events.isEmpty()) || !events.isEmpty()
                  ? exchange.sendSlowly(Body.of(start.setFragment(!last)).plus(Body.of(events)))
                  : Loops.DONE);
    }
    Body.Part all = sink -> pages(revision, (events, last) -> sink.apply(events));
    return Body.measure(all, all, exchange)
        .thenCompose(
            body -> body.size() == 0 ? Loops.DONE : exchange.sendSlowly(Body.of(start).plus(body)))
        .whenComplete((done, error) -> exchange.letGoOfAll());
  }

  private CompletableFuture<Void> pages(
      long revision, BiFunction<ByteString, Boolean, CompletableFuture<Void>> taker) {
    Predicate<ChangePage> isLast = page -> page.nextRevision() > revision;
    return Loops.until(
            isLast,
            new ChangePage(List.of(), revision, Bytes.EMPTY),
            before ->
                exchange
                    .data
                    .session
                    .changes(watcher.keys, revision, before.nextKey())
                    .thenCompose(
                        page -> {
                          var changes = page.changes().stream().map(HistoryFeed::of).toList();
                          var rest = new ChangePage(List.of(), page.nextRevision(), page.nextKey());
                          return taker
                              .apply(wording.events(changes), isLast.test(page))
                              .thenApply(done -> rest);
                        }))
        .thenAccept(last -> {});
  }
}
