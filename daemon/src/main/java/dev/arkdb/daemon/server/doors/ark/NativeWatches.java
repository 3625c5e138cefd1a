package dev.arkdb.daemon.server.doors.ark;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.RowCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.changes.WatchedChange;
import dev.arkdb.daemon.data.changes.Watcher;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.calls.CallFailed;
import dev.arkdb.daemon.server.calls.DataService;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.calls.Watches;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.queries.PositionCheck;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Keys;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Principal;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The watches of Ark's own API: who may have one, and how their changes are worded. */
public final class NativeWatches {
  private static final int MAX_PER_CONNECTION = 10_000;
  private static final int MAX_WATCHERS = 12_000;
  private static final Failure OUT_OF_TOUCH =
      Failures.of(
          Failure.Code.UNAVAILABLE,
          "This member is out of touch with a primary, or does not trust its data. Resume on"
              + " another.");

  /** A stream, or one watch's part of a stream. */
  interface Outlet {
    /** Whether the client has taken what it was sent. When it has, the watch is resumed. */
    boolean isReady();

    /** Whether this very response is about to leave for another watch, so that it takes no room. */
    default boolean isSending(WatchResponse response) {
      return false;
    }

    void send(WatchResponse response);

    void fail(Failure failure);
  }

  private final Watches watches;
  private final Replica replica;
  private final Scheduler scheduler;
  private final DataService data;
  private final Gate gate;
  private final Storage storage;
  private final Duration patience;
  private final Set<Watch> open = new HashSet<>();
  private final HeldChanges held = new HeldChanges(System::nanoTime);

  /** The watchers of the same keys are served in a row, and share one response. */
  private Watcher.@Nullable Delivery<Gtid> lastDelivery;

  private WatchResponse lastResponse = WatchResponse.getDefaultInstance();

  public NativeWatches(
      Watches watches,
      Replica replica,
      Scheduler scheduler,
      DataService data,
      Gate gate,
      Storage storage,
      Duration electionTimeout) {
    this.watches = watches;
    this.replica = replica;
    this.scheduler = scheduler;
    this.data = data;
    this.gate = gate;
    this.storage = storage;
    patience = electionTimeout.multipliedBy(3);
  }

  /** Returns null, having told the outlet, if the watch is refused. */
  @Nullable Watch open(
      WatchRequest request,
      Outlet outlet,
      InboundConnection connection,
      Caller caller,
      Principal principal) {
    Gtid after =
        request.hasAfter() ? EntryCodec.decode(request.getAfter()) : storage.log().commit();
    Span keys;
    try {
      ByteString end = request.hasEnd() ? request.getEnd() : null;
      keys = Keys.span(request.getCollectionBytes(), request.getPrefix(), request.getStart(), end);
    } catch (InvalidRequest e) {
      outlet.fail(e.failure());
      return null;
    }
    Failure refusal = refusal(request, after, connection);
    if (refusal != null) {
      outlet.fail(refusal);
      return null;
    }
    var watch = new Watch(keys, after, request.getTakesRanges(), outlet, connection, principal);
    open.add(watch);
    connection.countWatch(1);
    watches.ofOplog.open(watch.watcher, true);
    data.new Session(caller, principal, watch::isGone)
        .require(watch.need)
        .whenComplete(
            (allowed, error) -> {
              if (error != null) {
                watch.fail(CallFailed.failureOf(error));
              } else if (storage.log().contains(after)) {
                watch.begin();
              } else {
                watch.askThePrimary(request, caller);
              }
            });
    return watch;
  }

  private @Nullable Failure refusal(
      WatchRequest request, Gtid after, InboundConnection connection) {
    if (connection.watches() >= MAX_PER_CONNECTION || open.size() >= MAX_WATCHERS) {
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
    return foreign != null ? foreign : isOutOfTouch() ? OUT_OF_TOUCH : objection(after);
  }

  /** Why a watch cannot go on from this position, or null. */
  private @Nullable Failure objection(Gtid position) {
    if (position.isBefore(storage.base())) {
      return Failures.of(
          Failure.Code.TRIMMED,
          "This member's oplog begins after %s, so the changes since %s are gone. Start a new watch from now, and then scan the collection. A larger oplog keeps more."
              .formatted(storage.base(), position));
    } else if (!position.isAfter(storage.log().commit()) && !storage.log().contains(position)) {
      return Failures.of(
          Failure.Code.REFUSED,
          "The set never committed %s. It may be from another set, or from before a restore. Resume from a position that a watch of this set gave, or start a new watch from now and then scan the collection."
              .formatted(position));
    }
    return null;
  }

  void atEndOfTurn(Runnable flush) {
    watches.atEndOfTurn(flush);
  }

  public void sweep() {
    held.expire(watches.ofOplog::rewind);
    if (!open.isEmpty() && isOutOfTouch()) {
      List.copyOf(open).forEach(watch -> watch.fail(OUT_OF_TOUCH));
    }
  }

  /** Call it after any change of rights, before more changes are sent. */
  public void checkRights() {
    open.stream().filter(watch -> !watch.inDoubt).toList().forEach(Watch::checkRights);
  }

  public void shutDown() {
    Failure stopping =
        Failures.of(Failure.Code.UNAVAILABLE, "This member is shutting down. Resume on another.");
    List.copyOf(open).forEach(watch -> watch.fail(stopping));
    watches.flush();
  }

  private boolean isOutOfTouch() {
    return replica.sinceCaughtUp().compareTo(patience) > 0 || replica.isDistrusted();
  }

  private WatchResponse response(List<WatchedChange<Gtid>> changes, Gtid reached, Span keys) {
    var response =
        WatchResponse.newBuilder()
            .setPosition(EntryCodec.encode(reached))
            .setSetId(ConfigurationCodec.idText(storage.log().configuration().setId()));
    for (WatchedChange<Gtid> each : changes) {
      Update update = each.update();
      var change = response.addChangesBuilder().setVersion(EntryCodec.encode(update.version()));
      if (update.end() != null) {
        Span gone = keys.within(update.span());
        change.setKey(RowCodec.userKey(gone.from())).setDeletedRange(RowCodec.range(gone));
      } else {
        change.setKey(RowCodec.userKey(update.key()));
        Optional.ofNullable(update.value()).map(EntryCodec::encode).ifPresent(change::setValue);
      }
    }
    return response.build();
  }

  /** One watch. */
  final class Watch implements Watcher.Sink<Gtid>, Request.Recipient {
    private final Watcher<Gtid> watcher;
    private final boolean takesRanges;
    private final Outlet outlet;
    private final InboundConnection connection;
    private final BooleanSupplier resumeIfRoom = this::resumeIfRoom;

    private final Principal principal;
    private final Need need;

    /**
     * Whether it has yet to be found that the caller may read, and that the position is this set's.
     */
    private boolean inDoubt = true;

    private Watch(
        Span keys,
        Gtid after,
        boolean takesRanges,
        Outlet outlet,
        InboundConnection connection,
        Principal principal) {
      this.principal = principal;
      need = Need.of(Right.READ, keys);
      this.takesRanges = takesRanges;
      this.outlet = outlet;
      this.connection = connection;
      watcher = new Watcher<>(keys, after, this);
    }

    /**
     * This member may just be behind. If instead the position is of another history, the log would
     * pass it one day, and the watcher would have missed all before. An empty linearizable scan
     * after the position tells which.
     */
    private void askThePrimary(WatchRequest request, Caller caller) {
      var scan =
          ScanRequest.newBuilder()
              .setCollectionBytes(request.getCollectionBytes())
              .setEnd(ByteString.EMPTY)
              .setAfter(request.getAfter());
      int millis = (int) Math.min(patience.toMillis(), Integer.MAX_VALUE);
      Call call = Call.newBuilder().setScan(scan).setTimeoutMillis(millis).build();
      scheduler.submit(scheduler.request(call, caller, principal, this));
    }

    @Override
    public void answer(Answer verdict) {
      if (verdict.hasFailure()) {
        fail(verdict.getFailure());
      } else {
        begin();
      }
    }

    private void begin() {
      inDoubt = false;
      checkRights();
      resume();
    }

    private void checkRights() {
      Failure denial = gate.denial(principal, need);
      if (denial != null) {
        fail(denial);
      }
    }

    @Override
    public boolean isGone() {
      return !open.contains(this);
    }

    /** Says that the outlet may have become ready. */
    void resume() {
      if (inDoubt || !outlet.isReady()) {
        return;
      }
      watches.ofOplog.resume(watcher);
      HeldChanges.Batch batch = held.of(watcher);
      if (batch != null && send(response(batch.changes, batch.reached, watcher.keys))) {
        held.remove(watcher);
      }
    }

    private boolean resumeIfRoom() {
      boolean room = connection.changes.hasRoomForAnything();
      if (room) {
        resume();
      }
      return room || isGone();
    }

    @Override
    public boolean take(Watcher.Delivery<Gtid> delivery) {
      List<WatchedChange<Gtid>> changes = delivery.changes();
      boolean ready = outlet.isReady() && held.of(watcher) == null;
      for (int at = 0; !takesRanges && at < changes.size(); at++) {
        if (changes.get(at).update().end() != null) {
          return ready && stopBefore(changes.get(at).position(), changes);
        }
      }
      if (!ready) {
        return !changes.isEmpty() && held.add(watcher, connection, changes, delivery.reached());
      }
      if (!delivery.equals(lastDelivery)) {
        lastDelivery = delivery;
        lastResponse = response(changes, delivery.reached(), watcher.keys);
      }
      return send(lastResponse);
    }

    /** A client that does not know deleted ranges would take one for the deletion of one key. */
    private boolean stopBefore(Gtid write, List<WatchedChange<Gtid>> changes) {
      var before = changes.stream().takeWhile(each -> each.position().isBefore(write)).toList();
      if (before.isEmpty()
          || send(response(before, before.get(before.size() - 1).position(), watcher.keys))) {
        fail(
            Failures.of(
                Failure.Code.TRIMMED,
                "Write %s deleted more keys than a watch can list. Start a new watch from now, and then scan the collection. A watch that takes deleted ranges would have gone on."
                    .formatted(write)));
      }
      return false;
    }

    private boolean send(WatchResponse response) {
      if (!outlet.isSending(response)
          && !connection.changes.hasRoomFor(response.getSerializedSize())) {
        watches.poll(resumeIfRoom);
        return false;
      }
      outlet.send(response);
      return true;
    }

    @Override
    public boolean wantsProgress() {
      return true;
    }

    @Override
    public void lost(Gtid position, Gtid next) {
      fail(requireNonNull(objection(position)));
    }

    private void fail(Failure failure) {
      if (close()) {
        outlet.fail(failure);
      }
    }

    /** Returns whether it was still open. */
    boolean close() {
      watches.ofOplog.close(watcher);
      held.remove(watcher);
      boolean wasOpen = open.remove(this);
      connection.countWatch(wasOpen ? -1 : 0);
      return wasOpen;
    }
  }
}
