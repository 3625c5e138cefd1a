package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.etcd.wire.WatchGrpc;
import io.grpc.ServerServiceDefinition;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** etcd's service Watch. Its streams take turns, for a bounded time in each turn of the thread. */
final class WatchSessions {
  private static final int MAX_WATCHES = 50_000;
  private static final long MAX_KEY_BYTES = 16 << 20;

  /** How many streams may hold a page of the history at once. */
  private static final int PAGES = 4;

  private static final int STEPS_PER_TURN = 64;
  private static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(4);
  private static final long PROGRESS_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Backend backend;
  private final ChangeFeed feed;
  private final Set<WatchSession> sessions = new HashSet<>();
  private final Set<WatchSession> ready = new LinkedHashSet<>();
  private final Set<WatchSession> awaitingFeed = new LinkedHashSet<>();
  private final Set<WatchSession> withPages = new HashSet<>();
  private final Set<WatchSession> wantingPages = new LinkedHashSet<>();
  private int watches;
  private long keyBytes;
  private long feedEnd;
  private long progressAt;

  WatchSessions(Backend backend, ChangeFeed feed) {
    this.backend = backend;
    this.feed = feed;
  }

  ServerServiceDefinition bind(Binder binder) {
    return binder
        .dialogue(
            WatchGrpc.getWatchMethod(),
            (exchange, ask) -> new WatchSession(exchange, ask, this, feed))
        .build();
  }

  int count() {
    return watches;
  }

  void count(EtcdWatch watch, int change) {
    watches += change;
    keyBytes += (long) change * (watch.keys().from().size() + watch.keys().to().size());
  }

  /** Why this member takes no more watches, or null. */
  @Nullable String refusal() {
    return watches < MAX_WATCHES && keyBytes < MAX_KEY_BYTES
        ? null
        : "A member has at most %s watches, with %s MiB of keys. Close some, watch prefixes, or use another member."
            .formatted(MAX_WATCHES, MAX_KEY_BYTES >> 20);
  }

  void markReady(WatchSession session) {
    sessions.add(session);
    ready.add(session);
  }

  void remove(WatchSession session) {
    sessions.remove(session);
    stopWantingPage(session);
    returnPage(session);
  }

  void stopWantingPage(WatchSession session) {
    if (wantingPages.remove(session)) {
      offerPage();
    }
  }

  /** Streams get pages in the order in which they first asked. */
  boolean lendsPage(WatchSession session) {
    wantingPages.add(session);
    if (withPages.size() >= PAGES || !wantingPages.iterator().next().equals(session)) {
      return false;
    }
    wantingPages.remove(session);
    withPages.add(session);
    offerPage();
    return true;
  }

  void returnPage(WatchSession session) {
    if (withPages.remove(session)) {
      offerPage();
    }
  }

  private void offerPage() {
    if (withPages.size() < PAGES && !wantingPages.isEmpty()) {
      ready.add(wantingPages.iterator().next());
    }
  }

  /** Returns whether any has more to do now. */
  boolean flush() {
    if (feedEnd != feed.window().end()) {
      feedEnd = feed.window().end();
      ready.addAll(awaitingFeed);
      awaitingFeed.clear();
    }
    if (ready.isEmpty()) {
      return false;
    }
    long until = backend.thread.now() + SLICE_NANOS;
    while (!ready.isEmpty() && backend.thread.now() < until) {
      WatchSession session = ready.iterator().next();
      ready.remove(session);
      boolean more = session.step();
      for (int steps = 1; more && steps < STEPS_PER_TURN && backend.thread.now() < until; steps++) {
        more = session.step();
      }
      if (more) {
        ready.add(session);
      } else if (session.awaitsFeed()) {
        awaitingFeed.add(session);
      }
    }
    return !ready.isEmpty();
  }

  void sweep() {
    List.copyOf(withPages).forEach(WatchSession::giveUpUnusedPage);
    if (backend.thread.now() >= progressAt) {
      progressAt = backend.thread.now() + PROGRESS_NANOS;
      sessions.forEach(WatchSession::beginInterval);
    }
    // Nothing tells a stream when others have made room.
    ready.addAll(sessions);
  }
}
