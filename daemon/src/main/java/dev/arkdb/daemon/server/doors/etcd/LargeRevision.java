package dev.arkdb.daemon.server.doors.etcd;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.WatchResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;

/** Sends one watch its part of a revision that no page holds, such as a large range delete. */
final class LargeRevision {
  private final Exchange exchange;
  private final EtcdWatch watch;
  private final long revision;
  private final WatchResponse start;
  private boolean fragmentSent;

  LargeRevision(Exchange exchange, EtcdWatch watch) {
    this.exchange = exchange;
    this.watch = watch;
    revision = watch.next();
    start =
        WatchResponse.newBuilder()
            .setHeader(exchange.backend.header(revision))
            .setWatchId(watch.id)
            .build();
  }

  /** Nothing else may be sent on the stream until it is over. */
  CompletableFuture<Void> send() {
    if (watch.takesFragments) {
      return pages(this::sendFragment);
    }
    Body.Part events =
        sink ->
            pages(
                (part, last) ->
                    sink.apply(
                        WatchResponse.newBuilder().addAllEvents(part).build().toByteString()));
    return Body.measure(events, exchange)
        .thenCompose(
            body ->
                body.size() == 0
                    ? Loops.DONE
                    : exchange.sendSlowly(Body.of(start.toBuilder()).plus(body)))
        .whenComplete((done, error) -> exchange.letGoOfAll());
  }

  private CompletableFuture<Void> sendFragment(List<Event> events, boolean last) {
    if (events.isEmpty() && !(last && fragmentSent)) {
      return Loops.DONE;
    }
    fragmentSent = true;
    return exchange.sendSlowly(Body.of(start.toBuilder().addAllEvents(events).setFragment(!last)));
  }

  private CompletableFuture<Void> pages(
      BiFunction<List<Event>, Boolean, CompletableFuture<Void>> taker) {
    var from = new AtomicReference<>(ByteString.EMPTY);
    return Loops.repeat(
        () ->
            ChangeWindow.read(exchange.calls, watch.keys(), revision, requireNonNull(from.get()))
                .thenCompose(
                    page -> {
                      from.set(page.getNextKey());
                      boolean more = ChangeWindow.endsWithin(revision, page);
                      return taker.apply(eventsOf(page), !more).thenApply(done -> more);
                    }));
  }

  private List<Event> eventsOf(ChangesResponse page) {
    var events = new ArrayList<Event>();
    for (ChangesResponse.Change change : page.getChangesList()) {
      Event event =
          change.getRevision() == revision
              ? watch.eventOf(ChangeWindow.Occurrence.of(change))
              : null;
      if (event != null) {
        events.add(event);
      }
    }
    return events;
  }
}
