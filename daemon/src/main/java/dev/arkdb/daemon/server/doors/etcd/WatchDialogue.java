package dev.arkdb.daemon.server.doors.etcd;

import static java.util.concurrent.CompletableFuture.failedFuture;

import com.google.common.base.CaseFormat;
import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.data.changes.WatchEngine;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.server.calls.CallFailed;
import dev.arkdb.daemon.server.calls.Loops;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One stream of watches. Their changes leave as the engine brings them. Requests, and revisions too
 * large for a page, are dealt with one at a time, and only while the client takes the responses.
 */
final class WatchDialogue implements Binder.Dialogue<WatchRequest> {
  private static final long WHOLE_STREAM = -1;
  private static final int MAX_UNSENT = 256 << 10;
  private static final int MAX_WATCHES = 50_000;
  private static final long MAX_KEY_BYTES = 16 << 20;

  private final Exchange exchange;
  private final IntConsumer ask;
  private final WatchEngine<Long> engine;
  private final Map<Long, EtcdWatch> watches = new HashMap<>();
  private final Set<EtcdWatch> shortOfRoom = new LinkedHashSet<>();
  private final Queue<Supplier<CompletableFuture<?>>> tasks = new ArrayDeque<>();
  private final BooleanSupplier goOnIfRoom = this::goOnIfRoom;
  private final BooleanSupplier showProgress = this::showProgress;
  private boolean busy;
  private boolean sendingLarge;
  private long nextId;
  private long highestSent;

  /** The revision that a request for progress waits for. */
  private long progressWanted;

  WatchDialogue(Exchange exchange, IntConsumer ask) {
    this.exchange = exchange;
    this.ask = ask;
    engine = exchange.door.watches.ofHistory;
    exchange.onChangeOfRights = this::checkRights;
    later(() -> ask.accept(1));
  }

  @Override
  public void take(WatchRequest request) {
    tasks.add(
        () ->
            awaitRights(request)
                .thenCompose(known -> exchange.data.revisions(false))
                .thenAccept(now -> obey(request, now)));
    later(() -> ask.accept(1));
    changed();
  }

  /** A denial ends only the one watch, when it is made. */
  private CompletableFuture<Void> awaitRights(WatchRequest request) {
    if (!request.hasCreateRequest()) {
      return Loops.DONE;
    }
    return exchange
        .data
        .session
        .require(Need.of(Right.READ, EtcdWatch.keysOf(request.getCreateRequest())))
        .exceptionallyCompose(
            error ->
                CallFailed.failureOf(error).getCode() == Failure.Code.DENIED
                    ? Loops.DONE
                    : failedFuture(error));
  }

  /** Clients match the text in which Go prints etcd's error. */
  private @Nullable String denial(Span keys) {
    Failure denial = exchange.door.gate.denial(exchange.principal, Need.of(Right.READ, keys));
    if (denial == null) {
      return null;
    }
    Status status = EtcdError.statusOf(denial);
    String code = CaseFormat.UPPER_UNDERSCORE.to(CaseFormat.UPPER_CAMEL, status.getCode().name());
    return "rpc error: code = " + code + " desc = " + status.getDescription();
  }

  /** The watch hears nothing more from now on. It is told so when nothing else is being sent. */
  private void checkRights() {
    for (EtcdWatch watch : watches.values()) {
      String denial = denial(watch.watcher.keys);
      if (denial != null && engine.close(watch.watcher)) {
        later(
            watch,
            () ->
                Loops.DONE.thenRun(
                    () -> cancel(watch, response(0, watch.id).setCancelReason(denial))));
      }
    }
  }

  @Override
  public void changed() {
    if (exchange.isOver()) {
      watches.values().forEach(watch -> engine.close(watch.watcher));
      watches.clear();
    } else if (!goOnIfRoom()) {
      exchange.door.watches.poll(goOnIfRoom);
    }
  }

  /** Returns false if it waits for room that other streams hold. Of any other, it will be told. */
  private boolean goOnIfRoom() {
    if (exchange.isOver() || sendingLarge || exchange.responses.unsent() >= MAX_UNSENT) {
      return true;
    } else if (!hasRoom()) {
      return false;
    }
    shortOfRoom.forEach(watch -> engine.resume(watch.watcher));
    shortOfRoom.clear();
    if (!busy && !tasks.isEmpty()) {
      busy = true;
      Loops.DONE
          .thenCompose(done -> tasks.remove().get())
          .whenCompleteAsync(
              (done, error) -> {
                busy = false;
                sendingLarge = false;
                if (error != null) {
                  exchange.finish(null, error);
                }
                changed();
              },
              exchange.door.thread);
    }
    return true;
  }

  private boolean hasRoom() {
    return !sendingLarge
        && exchange.responses.unsent() < MAX_UNSENT
        && exchange.connection.changes.hasRoomForAnything();
  }

  /** If there is none, the watch is resumed when there is. */
  boolean hasRoomFor(EtcdWatch watch) {
    boolean room = hasRoom();
    if (!room && shortOfRoom.add(watch)) {
      exchange.door.watches.poll(goOnIfRoom);
    }
    return room;
  }

  private void later(Runnable task) {
    tasks.add(() -> Loops.DONE.thenRun(task));
  }

  /** Queues a task for a watch that the engine has let go of, unless that is cancelled first. */
  private void later(EtcdWatch watch, Supplier<CompletableFuture<?>> task) {
    tasks.add(() -> watch.equals(watches.get(watch.id)) ? task.get() : Loops.DONE);
    exchange.door.watches.poll(goOnIfRoom);
  }

  void noteCompacted(EtcdWatch watch, long oldest) {
    later(
        watch,
        () ->
            Loops.DONE.thenRun(
                () -> cancel(watch, response(0, watch.id).setCompactRevision(oldest))));
  }

  void noteLarge(EtcdWatch watch, long revision) {
    later(
        watch,
        () -> {
          sendingLarge = true;
          highestSent = Math.max(highestSent, revision);
          return watch
              .sendLarge(revision)
              .thenRun(() -> engine.resumeAfter(watch.watcher, revision))
              // Part of a response may have left, so the stream cannot go on. Its client resumes.
              .exceptionallyCompose(error -> failedFuture(new EtcdError(EtcdError.TIMED_OUT)));
        });
  }

  private void obey(WatchRequest request, Revisions now) {
    EtcdWatch named = watches.get(request.getCancelRequest().getWatchId());
    if (request.hasCreateRequest() && !exchange.isOver()) {
      create(request.getCreateRequest(), now);
    } else if (request.hasCancelRequest() && named != null) {
      cancel(named, response(now.latest(), named.id));
    } else if (request.hasProgressRequest()) {
      progressWanted = now.latest();
      exchange.door.watches.poll(showProgress);
    }
  }

  private void create(WatchCreateRequest wanted, Revisions now) {
    String refusal = refusal(wanted);
    if (refusal != null) {
      send(
          response(now.latest(), WHOLE_STREAM)
              .setCreated(true)
              .setCanceled(true)
              .setCancelReason(refusal));
      return;
    }
    while (wanted.getWatchId() == 0 && watches.containsKey(nextId)) {
      nextId++;
    }
    long id = wanted.getWatchId() == 0 ? nextId++ : wanted.getWatchId();
    var watch = new EtcdWatch(id, wanted, now, this, exchange);
    watches.put(id, watch);
    send(response(now.latest(), id).setCreated(true));
    highestSent = Math.max(highestSent, now.latest());
    if (watch.watcher.position() + 1 < now.oldest()) {
      noteCompacted(watch, now.oldest());
    } else {
      engine.open(watch.watcher, false);
      engine.resume(watch.watcher);
    }
  }

  private @Nullable String refusal(WatchCreateRequest wanted) {
    String denial = denial(EtcdWatch.keysOf(wanted));
    if (wanted.getStartRevision() < 0) {
      return EtcdError.COMPACTED.getDescription();
    } else if (denial != null) {
      return denial;
    } else if (!wanted.getRangeEnd().isEmpty() && EtcdWatch.keysOf(wanted).isEmpty()) {
      return "mvcc: watcher range is empty";
    } else if (wanted.getWatchId() != 0 && watches.containsKey(wanted.getWatchId())) {
      return "mvcc: duplicate watch ID provided on the WatchStream";
    }
    return engine.watchers().size() < MAX_WATCHES && engine.keyBytes() < MAX_KEY_BYTES
        ? null
        : "A member has at most %s watches, with %s MiB of keys. Close some, watch prefixes, or use another member."
            .formatted(MAX_WATCHES, MAX_KEY_BYTES >> 20);
  }

  private void cancel(EtcdWatch watch, WatchResponse.Builder response) {
    watches.remove(watch.id);
    shortOfRoom.remove(watch);
    engine.close(watch.watcher);
    send(response.setCanceled(true));
  }

  /**
   * Answers a request for progress once every watch has come that far, and none has been sent more.
   * A client resumes all its watches from the revision that it is told.
   */
  private boolean showProgress() {
    long revision = Math.max(progressWanted, highestSent);
    if (watches.isEmpty()
        || !watches.values().stream().allMatch(each -> each.hasStartedBy(revision))) {
      return true;
    }
    boolean reached =
        hasRoom()
            && watches.values().stream().allMatch(each -> each.watcher.position() >= revision);
    if (reached) {
      send(response(revision, WHOLE_STREAM));
    }
    return reached;
  }

  WatchResponse.Builder response(long revision, long watch) {
    return WatchResponse.newBuilder().setHeader(exchange.header(revision)).setWatchId(watch);
  }

  private void send(WatchResponse.Builder response) {
    exchange.send(response.build().toByteString());
  }

  /** Sends a watch its events up to a revision, or with none its progress. */
  void send(EtcdWatch watch, long revision, ByteString events) {
    highestSent = Math.max(highestSent, revision);
    exchange.send(response(revision, watch.id).build().toByteString().concat(events));
  }
}
