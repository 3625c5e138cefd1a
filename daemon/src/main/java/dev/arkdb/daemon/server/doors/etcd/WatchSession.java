package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One stream of watches. Each is asleep in the feed, or due to read what the feed keeps, or among
 * the laggards. The stream does one thing at a time, and only while its client takes the responses.
 */
final class WatchSession implements Binder.Dialogue<WatchRequest> {
  private static final long WHOLE_STREAM = -1;
  private static final int MAX_UNSENT = 256 << 10;

  private final Exchange exchange;
  private final IntConsumer ask;
  private final WatchSessions home;
  private final ChangeFeed feed;
  private final Map<Long, EtcdWatch> watches = new HashMap<>();
  private final Set<EtcdWatch> due = new LinkedHashSet<>();
  private final Laggards laggards = new Laggards();
  private final Set<EtcdWatch> owedProgress = new LinkedHashSet<>();
  private @Nullable WatchRequest request;
  private boolean asked;
  private boolean joined;

  /** Whether it waits for a read, or for a long response to leave. */
  private boolean busy;

  private boolean laggardsTurn;
  private long nextId;

  /** The revision that a request for progress waits for, or 0. */
  private long progressWanted;

  private long highestSent;

  WatchSession(Exchange exchange, IntConsumer ask, WatchSessions home, ChangeFeed feed) {
    this.exchange = exchange;
    this.ask = ask;
    this.home = home;
    this.feed = feed;
  }

  @Override
  public void take(WatchRequest next) {
    request = next;
    asked = false;
    changed();
  }

  @Override
  public void hearEnd() {
    // Its watches go on.
  }

  @Override
  public void changed() {
    home.markReady(this);
  }

  /** Does one thing. Returns false if there is nothing to do until something changes. */
  boolean step() {
    if (busy) {
      return false;
    } else if (exchange.isOver()) {
      close();
      return false;
    } else if (!hasRoom()) {
      home.stopWantingPage(this);
      return false;
    }
    WatchRequest next = request;
    if (next != null) {
      request = null;
      obey(next);
      return true;
    } else if (!asked) {
      asked = true;
      ask.accept(1);
    }
    laggardsTurn = !laggardsTurn;
    return (laggardsTurn ? catchUp() || serveDue() : serveDue() || catchUp()) || showProgress();
  }

  private boolean hasRoom() {
    return exchange.responses.unsent() < MAX_UNSENT && exchange.account.hasRoomForAnything();
  }

  private void obey(WatchRequest command) {
    switch (command.getRequestUnionCase()) {
      case CREATE_REQUEST -> withLatest(now -> create(command.getCreateRequest(), now));
      case PROGRESS_REQUEST ->
          withLatest(now -> progressWanted = watches.isEmpty() ? 0 : now.latest());
      case CANCEL_REQUEST -> {
        EtcdWatch watch = watches.get(command.getCancelRequest().getWatchId());
        if (watch != null) {
          withLatest(now -> cancel(watch, response(now.latest(), watch.id)));
        }
      }
      case REQUESTUNION_NOT_SET -> {}
    }
  }

  private void withLatest(Consumer<Vantage> action) {
    await(() -> Vantage.now(exchange.calls, true).thenAccept(action));
  }

  private void await(Supplier<CompletableFuture<Void>> work) {
    busy = true;
    Loops.attempt(work)
        .whenCompleteAsync(
            (done, error) -> {
              busy = false;
              if (error != null) {
                exchange.fail(error);
              }
              changed();
            },
            exchange.backend.thread);
  }

  private void create(WatchCreateRequest wanted, Vantage now) {
    String refusal = refusal(wanted);
    if (refusal != null) {
      exchange.send(
          response(now.latest(), WHOLE_STREAM)
              .setCreated(true)
              .setCanceled(true)
              .setCancelReason(refusal)
              .build());
      return;
    }
    if (!joined) {
      joined = true;
      feed.join(now.latest());
    }
    var watch =
        new EtcdWatch(
            wanted.getWatchId() == 0 ? newId() : wanted.getWatchId(),
            wanted,
            now,
            feed.generation(),
            this::place);
    watches.put(watch.id, watch);
    home.count(watch, 1);
    exchange.send(response(now.latest(), watch.id).setCreated(true).build());
    if (watch.next() < now.oldest()) {
      cancelAsCompacted(watch, now.oldest());
    } else {
      place(watch);
    }
  }

  private @Nullable String refusal(WatchCreateRequest wanted) {
    if (wanted.getStartRevision() < 0) {
      return EtcdError.COMPACTED.getDescription();
    } else if (!wanted.getRangeEnd().isEmpty() && EtcdWatch.keysOf(wanted).isEmpty()) {
      return "mvcc: watcher range is empty";
    } else if (wanted.getWatchId() != 0 && watches.containsKey(wanted.getWatchId())) {
      return "mvcc: duplicate watch ID provided on the WatchStream";
    }
    return home.refusal();
  }

  private long newId() {
    while (watches.containsKey(nextId)) {
      nextId++;
    }
    return nextId++;
  }

  private void place(EtcdWatch watch) {
    ChangeWindow window = feed.window();
    if (watch.generation != feed.generation() || window.covers(watch.next())) {
      due.add(watch);
    } else if (watch.next() < window.first()) {
      laggards.add(watch);
    } else {
      feed.add(watch);
      return;
    }
    changed();
  }

  private boolean serveDue() {
    if (due.isEmpty()) {
      return false;
    }
    EtcdWatch watch = due.iterator().next();
    due.remove(watch);
    if (watch.generation != feed.generation()) {
      cancelAsCompacted(watch, feed.window().first());
    } else {
      serve(watch, feed.window());
    }
    return true;
  }

  private void serve(EtcdWatch watch, ChangeWindow window) {
    List<Event> events = window.covers(watch.next()) ? watch.advance(window) : List.of();
    if (!events.isEmpty()) {
      long revision = events.get(events.size() - 1).getKv().getModRevision();
      noteSent(watch, revision);
      exchange.send(response(revision, watch.id).addAllEvents(events).build());
    }
    place(watch);
  }

  private void noteSent(EtcdWatch watch, long revision) {
    highestSent = Math.max(highestSent, revision);
    watch.quiet = false;
    owedProgress.remove(watch);
  }

  private boolean catchUp() {
    EtcdWatch covered = laggards.takeCovered();
    if (covered != null) {
      serve(covered, laggards.page());
      return true;
    }
    home.returnPage(this);
    if (laggards.isEmpty()) {
      home.stopWantingPage(this);
      return false;
    } else if (!home.lendsPage(this)) {
      return false;
    }
    EtcdWatch watch = laggards.next();
    long revision = watch.next();
    await(
        () ->
            (laggards.isAtLargeRevision(watch)
                    ? sendLarge(watch)
                    : laggards.read(exchange.calls, revision))
                .exceptionallyCompose(error -> giveUp(revision, error)));
    return true;
  }

  private CompletableFuture<Void> sendLarge(EtcdWatch watch) {
    long revision = watch.next();
    // It holds no page, and may take as long as its client likes.
    home.returnPage(this);
    return new LargeRevision(exchange, watch)
        .send()
        .thenRun(
            () -> {
              laggards.remove(watch);
              noteSent(watch, revision);
              watch.passed(revision);
              place(watch);
            })
        // Part of a response may have left, so the stream cannot go on. Its client resumes.
        .exceptionallyCompose(error -> failedFuture(new EtcdError(EtcdError.TIMED_OUT)));
  }

  private CompletableFuture<Void> giveUp(long revision, Throwable error) {
    if (EtcdError.is(error, Failure.Reason.COMPACTED)) {
      long oldest = EtcdError.failureOf(error).getOldestRevision();
      laggards.before(revision + 1).forEach(watch -> cancelAsCompacted(watch, oldest));
    } else if (EtcdError.is(error, Failure.Reason.NO_HISTORY) && revision == 1) {
      // Nothing has been written yet, and no change is ever of revision 1.
      for (EtcdWatch watch : laggards.before(2)) {
        laggards.remove(watch);
        watch.wake(2);
      }
    } else {
      // The stream's client then resumes, perhaps on a member that is not behind.
      throw new EtcdError(EtcdError.TIMED_OUT);
    }
    return Loops.DONE;
  }

  /** Progress is shown only when no event is waiting, so it never overtakes one. */
  private boolean showProgress() {
    long reached = feed.window().end() - 1;
    if (!laggards.isEmpty() || reached < highestSent) {
      return false;
    }
    if (progressWanted != 0 && reached >= progressWanted) {
      progressWanted = 0;
      if (!watches.isEmpty()
          && watches.values().stream().allMatch(watch -> watch.hasReached(reached))) {
        exchange.send(response(reached, WHOLE_STREAM).build());
      }
      return true;
    } else if (owedProgress.isEmpty()) {
      return false;
    }
    EtcdWatch watch = owedProgress.iterator().next();
    owedProgress.remove(watch);
    if (watch.hasReached(reached)) {
      exchange.send(response(reached, watch.id).build());
    }
    return true;
  }

  /** Whether it has work that waits for the feed to move on. */
  boolean awaitsFeed() {
    return progressWanted != 0;
  }

  /** Those that were quiet for a whole interval are told how far they are. */
  void beginInterval() {
    for (EtcdWatch watch : watches.values()) {
      if (watch.wantsProgress && watch.quiet) {
        owedProgress.add(watch);
      }
      watch.quiet = true;
    }
  }

  /** A client that does not read must not keep a page from the others. */
  void giveUpUnusedPage() {
    if (!busy && !hasRoom()) {
      laggards.dropPage();
      home.returnPage(this);
    }
  }

  private void cancelAsCompacted(EtcdWatch watch, long oldest) {
    cancel(watch, response(0, watch.id).setCompactRevision(oldest));
  }

  private void cancel(EtcdWatch watch, WatchResponse.Builder response) {
    forget(watch);
    exchange.send(response.setCanceled(true).build());
  }

  private void forget(EtcdWatch watch) {
    watches.remove(watch.id);
    feed.remove(watch);
    due.remove(watch);
    laggards.remove(watch);
    owedProgress.remove(watch);
    home.count(watch, -1);
  }

  private void close() {
    laggards.dropPage();
    List.copyOf(watches.values()).forEach(this::forget);
    if (joined) {
      joined = false;
      feed.leave();
    }
    home.remove(this);
  }

  private WatchResponse.Builder response(long revision, long watch) {
    return WatchResponse.newBuilder()
        .setHeader(exchange.backend.header(revision))
        .setWatchId(watch);
  }
}
