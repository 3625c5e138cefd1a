package dev.arkdb.daemon.server;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyChange;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.log.Bytes;
import dev.arkdb.daemon.consensus.log.Entry;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.LogState;
import dev.arkdb.daemon.consensus.log.Write;
import dev.arkdb.daemon.storage.Store;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Streams committed changes. A watcher is only a position in the oplog, read when its stream has
 * room, so a slow one holds nobody back: the log is trimmed past it, and it is told so.
 */
final class Watches {
  private static final int MAX_WATCHERS = 1_024;
  private static final int BATCH_WEIGHT = 512 << 10;
  private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
  private static final long KEEPALIVE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private static final class Watcher {
    final Outlet<WatchResponse> outlet;
    final ByteString collection;
    final Bytes prefix;
    Gtid position;

    /** Whether the primary has yet to say that the position is one of this set's. */
    boolean inDoubt;

    long sentAt = -KEEPALIVE_NANOS;

    Watcher(Outlet<WatchResponse> outlet, WatchRequest request, Gtid position)
        throws InvalidRequest {
      this.outlet = outlet;
      this.collection = request.getCollectionBytes();
      this.prefix = Keys.bound(collection, request.getPrefix());
      this.position = position;
    }
  }

  private final ProtocolThread thread;
  private final Replica replica;
  private final Dispatcher dispatcher;
  private final Store store;
  private final Budget budget;
  private final Duration patience;
  private final ArrayDeque<Watcher> watchers = new ArrayDeque<>();

  Watches(
      ProtocolThread thread,
      Replica replica,
      Dispatcher dispatcher,
      Store store,
      Budget budget,
      Duration electionTimeout) {
    this.thread = thread;
    this.replica = replica;
    this.dispatcher = dispatcher;
    this.store = store;
    this.budget = budget;
    patience = electionTimeout.multipliedBy(3);
  }

  void open(WatchRequest request, StreamObserver<WatchResponse> caller) {
    var outlet = new Outlet<>(caller, thread, budget);
    thread.handle(
        () -> {
          if (watchers.size() >= MAX_WATCHERS) {
            outlet.fail(
                Failures.of(
                    Failure.Code.OVERLOADED,
                    "This member already has " + MAX_WATCHERS + " watchers. Watch on another."));
            return;
          }
          try {
            Gtid after =
                request.hasAfter() ? EntryCodec.decode(request.getAfter()) : store.log().commit();
            var watcher = new Watcher(outlet, request, after);
            watchers.add(watcher);
            // Once is enough: a member that is in touch with a primary has its set's id for good.
            Failure foreign = Positions.objection(request.getSetId(), store.log());
            Failure failure = foreign != null ? foreign : failure(after);
            if (failure != null) {
              outlet.fail(failure);
            } else if (!store.log().contains(after)) {
              askThePrimary(watcher);
            }
          } catch (InvalidRequest e) {
            outlet.fail(e.failure());
          }
        });
  }

  /**
   * This member may just be behind. If instead the position is of another history, the log would
   * pass it one day, and the watcher would have missed all before. An empty linearizable scan after
   * the position tells which.
   */
  private void askThePrimary(Watcher watcher) {
    watcher.inDoubt = true;
    var scan =
        ScanRequest.newBuilder()
            .setCollectionBytes(watcher.collection)
            .setEnd(ByteString.EMPTY)
            .setAfter(EntryCodec.encode(watcher.position));
    int millis = (int) Math.min(patience.toMillis(), Integer.MAX_VALUE);
    dispatcher.submit(
        Call.newBuilder().setScan(scan).setTimeoutMillis(millis).build(),
        Tls.Role.READ_ONLY,
        answer -> {
          watcher.inDoubt = false;
          if (answer.hasFailure()) {
            watcher.outlet.fail(answer.getFailure());
          }
        });
  }

  /** Serves watchers in turn for a bounded time. Returns whether any has more to be sent now. */
  boolean flush() {
    boolean more = false;
    long start = watchers.isEmpty() ? 0 : thread.now();
    for (int left = watchers.size(); left > 0; left--) {
      if (thread.now() - start > TURN_NANOS) {
        return true;
      }
      Watcher watcher = watchers.removeFirst();
      if (!watcher.inDoubt && watcher.outlet.isReady() && budget.hasRoomToAnswer()) {
        more |= serve(watcher);
      }
      if (!watcher.outlet.isClosed()) {
        watchers.add(watcher);
      }
    }
    return more;
  }

  void close() {
    Failure reason =
        Failures.of(Failure.Code.UNAVAILABLE, "This member is shutting down. Resume on another.");
    watchers.forEach(watcher -> watcher.outlet.fail(reason));
  }

  private boolean serve(Watcher watcher) {
    Failure failure = failure(watcher.position);
    if (failure != null) {
      watcher.outlet.fail(failure);
      return false;
    }
    Gtid commit = store.log().commit();
    var response = WatchResponse.newBuilder();
    if (watcher.position.isBefore(commit)) {
      for (Entry entry : store.committedAfter(watcher.position, BATCH_WEIGHT)) {
        addChanges(watcher, entry, response);
        watcher.position = entry.gtid();
      }
    }
    if (response.getChangesCount() > 0 || thread.now() - watcher.sentAt >= KEEPALIVE_NANOS) {
      watcher.sentAt = thread.now();
      response.setSetId(ConfigurationCodec.idText(store.log().configuration().setId()));
      watcher.outlet.send(response.setPosition(EntryCodec.encode(watcher.position)).build());
    }
    return watcher.position.isBefore(commit) && watcher.outlet.isReady();
  }

  private @Nullable Failure failure(Gtid position) {
    LogState log = store.log();
    if (replica.sinceCaughtUp().compareTo(patience) > 0) {
      return Failures.of(
          Failure.Code.UNAVAILABLE,
          "This member is out of touch with a primary. Resume on another.");
    }
    if (position.isBefore(store.base())) {
      return Failures.of(
          Failure.Code.TRIMMED,
          "This member's oplog begins after "
              + store.base()
              + ", so the changes since "
              + position
              + " are gone. Scan the collection and watch from now, or keep a larger oplog.");
    }
    if (!position.isAfter(log.commit()) && !log.contains(position)) {
      return Failures.of(
          Failure.Code.REFUSED,
          "The set never committed "
              + position
              + ". It may be from another set, or from before a restore. Resume from a position"
              + " that a watch of this set gave, or scan the collection and watch from now.");
    }
    return null;
  }

  private static void addChanges(Watcher watcher, Entry entry, WatchResponse.Builder response) {
    for (Write.Mutation mutation : entry.mutations()) {
      if (mutation.key().startsWith(watcher.prefix)) {
        var change =
            KeyChange.newBuilder()
                .setKey(Keys.userKey(watcher.collection, mutation.key()))
                .setVersion(EntryCodec.encode(entry.gtid()));
        Bytes value = mutation.value();
        response.addChanges(value == null ? change : change.setValue(EntryCodec.encode(value)));
      }
    }
  }
}
