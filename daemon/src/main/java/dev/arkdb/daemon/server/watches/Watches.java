package dev.arkdb.daemon.server.watches;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.calls.InvalidRequest;
import dev.arkdb.daemon.server.calls.PositionCheck;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The watches of one member. A watcher holds only a position, so a slow one holds nobody back: it
 * drops out of the shared reading, and catches up from the oplog when its reader is ready, unless
 * the log has been trimmed past it.
 */
public final class Watches implements ChangeReader.Delivery {
  private static final int MAX_PER_CONNECTION = 10_000;
  private static final int MAX_WATCHERS = 12_000;
  private static final long SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(4);
  private static final long KEEPALIVE_NANOS = TimeUnit.MILLISECONDS.toNanos(800);
  private static final Failure OUT_OF_TOUCH =
      Failures.of(
          Failure.Code.UNAVAILABLE,
          "This member is out of touch with a primary, or does not trust its data. Resume on"
              + " another.");

  private final ProtocolThread thread;
  private final Replica replica;
  private final Scheduler scheduler;
  private final Storage storage;
  private final Duration patience;
  private final ChangeReader reader;
  private final Set<Watcher> watchers = new HashSet<>();

  /**
   * When each was last sent anything, oldest first. Those that are owed a response are not here.
   */
  private final Map<Watcher, Long> sentAt = new LinkedHashMap<>();

  private final Set<Watcher> owed = new LinkedHashSet<>();
  private final Map<UnsentBytes.Account, Set<Watcher>> shortOfRoom = new LinkedHashMap<>();
  private final Set<Runnable> flushes = new LinkedHashSet<>();

  public Watches(
      ProtocolThread thread,
      Replica replica,
      Scheduler scheduler,
      Storage storage,
      Duration electionTimeout) {
    this.thread = thread;
    this.replica = replica;
    this.scheduler = scheduler;
    this.storage = storage;
    patience = electionTimeout.multipliedBy(3);
    reader = new ChangeReader(storage, thread::now, this);
  }

  public int count() {
    return watchers.size();
  }

  /** Returns null, having told the sink, if the watch is refused. */
  public @Nullable Watcher open(
      WatchRequest request, Watcher.Sink sink, InboundConnection connection, Caller caller) {
    Gtid after =
        request.hasAfter() ? EntryCodec.decode(request.getAfter()) : storage.log().commit();
    Watcher watcher;
    try {
      watcher = new Watcher(Interest.of(request), after, sink, connection);
    } catch (InvalidRequest e) {
      sink.fail(e.failure());
      return null;
    }
    Failure refusal = refusal(request, after, connection);
    if (refusal != null) {
      sink.fail(refusal);
      return null;
    }
    watchers.add(watcher);
    connection.countWatch(1);
    if (storage.log().contains(after)) {
      resume(watcher);
    } else {
      askThePrimary(watcher, request, caller);
    }
    return watcher;
  }

  private @Nullable Failure refusal(
      WatchRequest request, Gtid after, InboundConnection connection) {
    if (connection.watches() >= MAX_PER_CONNECTION || watchers.size() >= MAX_WATCHERS) {
      return Failures.of(
          Failure.Code.OVERLOADED,
          (connection.watches() >= MAX_PER_CONNECTION
                  ? "This connection already has " + MAX_PER_CONNECTION
                  : "This member already has " + MAX_WATCHERS)
              + " watches, which is the limit. Close some, watch shorter prefixes, or watch on"
              + " another member.");
    }
    // Once is enough: a member that is in touch with a primary has its set's id for good.
    Failure foreign = PositionCheck.objection(request.getSetId(), storage.log());
    return foreign != null ? foreign : isOutOfTouch() ? OUT_OF_TOUCH : reader.objection(after);
  }

  /**
   * This member may just be behind. If instead the position is of another history, the log would
   * pass it one day, and the watcher would have missed all before. An empty linearizable scan after
   * the position tells which.
   */
  private void askThePrimary(Watcher watcher, WatchRequest request, Caller caller) {
    watcher.inDoubt = true;
    var scan =
        ScanRequest.newBuilder()
            .setCollectionBytes(request.getCollectionBytes())
            .setEnd(ByteString.EMPTY)
            .setAfter(request.getAfter());
    int millis = (int) Math.min(patience.toMillis(), Integer.MAX_VALUE);
    var verdict =
        new Request.Recipient() {
          @Override
          public void answer(Answer answer) {
            watcher.inDoubt = false;
            if (answer.hasFailure()) {
              fail(watcher, answer.getFailure());
            } else {
              resume(watcher);
            }
          }

          @Override
          public boolean isGone() {
            return !watchers.contains(watcher);
          }
        };
    Call call = Call.newBuilder().setScan(scan).setTimeoutMillis(millis).build();
    scheduler.submit(scheduler.request(call, caller, verdict), 0);
  }

  /** Says that the watcher's reader may have become ready. */
  public void resume(Watcher watcher) {
    if (watcher.inDoubt || !watchers.contains(watcher) || !watcher.sink.isReady()) {
      return;
    }
    if (watcher.cursor == null) {
      reader.add(watcher);
    }
    if (!sentAt.containsKey(watcher)) {
      owed.add(watcher);
    }
  }

  /** Returns whether the watcher was still open. */
  public boolean close(Watcher watcher) {
    if (!watchers.remove(watcher)) {
      return false;
    }
    watcher.connection.countWatch(-1);
    reader.remove(watcher);
    sentAt.remove(watcher);
    owed.remove(watcher);
    shortOfRoom.computeIfPresent(
        watcher.sink.account(),
        (account, waiting) -> waiting.remove(watcher) && waiting.isEmpty() ? null : waiting);
    return true;
  }

  @Override
  public void fail(Watcher watcher, Failure failure) {
    if (close(watcher)) {
      watcher.sink.fail(failure);
    }
  }

  @Override
  public boolean send(Watcher watcher, WatchResponse response) {
    UnsentBytes.Account account = watcher.sink.account();
    if (!watcher.sink.isSending(response) && !account.hasRoomFor(response.getSerializedSize())) {
      shortOfRoom.computeIfAbsent(account, key -> new LinkedHashSet<>()).add(watcher);
      return false;
    }
    owed.remove(watcher);
    sentAt.remove(watcher);
    sentAt.put(watcher, thread.now());
    watcher.sink.send(response);
    return true;
  }

  /** Runs an action at the end of this turn's work on watches. */
  public void atEndOfTurn(Runnable flush) {
    flushes.add(flush);
  }

  /** Serves watchers for a bounded time. Returns whether any has more to be sent now. */
  public boolean flush() {
    boolean more = false;
    if (!watchers.isEmpty()) {
      resumeThoseWithRoom();
      more = reader.run(thread.now() + SLICE_NANOS);
      more |= !owed.isEmpty() && showLife(thread.now() + SLICE_NANOS);
    }
    flushes.forEach(Runnable::run);
    flushes.clear();
    return more;
  }

  private void resumeThoseWithRoom() {
    for (var each = shortOfRoom.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<UnsentBytes.Account, Set<Watcher>> waiting = each.next();
      if (waiting.getKey().hasRoomForAnything()) {
        waiting.getValue().forEach(this::resume);
        each.remove();
      }
    }
  }

  /** Tells quiet watchers how far they are. One that is not ready is owed again when it is. */
  private boolean showLife(long until) {
    var responses = new HashMap<Gtid, WatchResponse>();
    while (!owed.isEmpty() && thread.now() < until) {
      Watcher watcher = owed.iterator().next();
      owed.remove(watcher);
      if (watcher.sink.isReady()) {
        send(
            watcher,
            responses.computeIfAbsent(
                watcher.position(), position -> reader.response(List.of(), position)));
      }
    }
    return !owed.isEmpty();
  }

  public void sweep() {
    if (!watchers.isEmpty() && isOutOfTouch()) {
      failAll(OUT_OF_TOUCH);
    }
    long now = thread.now();
    for (var each = sentAt.entrySet().iterator(); each.hasNext(); each.remove()) {
      Map.Entry<Watcher, Long> oldest = each.next();
      if (now - oldest.getValue() < KEEPALIVE_NANOS) {
        return;
      }
      owed.add(oldest.getKey());
    }
  }

  public void shutDown() {
    failAll(
        Failures.of(Failure.Code.UNAVAILABLE, "This member is shutting down. Resume on another."));
    flush();
  }

  private void failAll(Failure failure) {
    List.copyOf(watchers).forEach(watcher -> fail(watcher, failure));
  }

  private boolean isOutOfTouch() {
    return replica.sinceCaughtUp().compareTo(patience) > 0 || replica.isDistrusted();
  }
}
