package dev.arkdb.daemon.server.doors.ark;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchCommands;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.api.v1.WatchUpdates;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.stub.StreamObserver;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Many watches on one stream. Each is sent one response for each time that it asks. */
final class WatchStream implements StreamObserver<WatchCommands> {
  private static final int BATCH_BYTES = 256 << 10;

  private final ProtocolThread thread;
  private final NativeWatches watches;
  private final InboundConnection connection = IncomingCall.current().connection();
  private final Caller caller = CallerInterceptor.caller();
  private final ByteString token = IncomingCall.current().token();
  private final ResponseStream<WatchUpdates> responses;
  private final Map<Long, Part> parts = new HashMap<>();
  private final Runnable flush = this::flush;

  /**
   * By the very response or failure that each carries, so that watches which share one share it.
   */
  private final IdentityHashMap<Object, WatchUpdates.Update.Builder> updates =
      new IdentityHashMap<>();

  private long updateBytes;

  WatchStream(StreamObserver<WatchUpdates> stream, ProtocolThread thread, NativeWatches watches) {
    this.thread = thread;
    this.watches = watches;
    responses = ResponseStream.of(stream, thread, connection.changes);
    responses.onChange(
        () -> {
          if (responses.isClosed()) {
            List.copyOf(parts.keySet()).forEach(this::close);
          }
        });
  }

  @Override
  public void onNext(WatchCommands commands) {
    if (commands.getOpenCount() + commands.getNextCount() + commands.getCloseCount()
        > CallStream.MAX_PARTS_PER_MESSAGE) {
      responses.fail(
          Failures.of(
              Failure.Code.INVALID,
              "A message holds at most " + CallStream.MAX_PARTS_PER_MESSAGE + " commands."));
    }
    if (!responses.isClosed()) {
      thread.handle(
          () -> {
            commands.getOpenList().forEach(this::open);
            commands.getNextList().forEach(this::next);
            commands.getCloseList().forEach(this::close);
          });
    }
  }

  private void open(WatchCommands.Open command) {
    close(command.getId());
    var part = new Part(command.getId());
    parts.put(part.id, part);
    Principal principal =
        caller.principal(command.getToken().isEmpty() ? token : command.getToken());
    part.watch = watches.open(command.getRequest(), part, connection, caller, principal);
  }

  private void next(long id) {
    Part part = parts.get(id);
    if (part != null && part.watch != null) {
      part.asked = true;
      part.watch.resume();
    }
  }

  private void close(long id) {
    Part part = parts.remove(id);
    if (part != null && part.watch != null) {
      part.watch.close();
    }
  }

  @Override
  public void onError(Throwable error) {
    // The response stream hears of it too.
  }

  @Override
  public void onCompleted() {
    responses.complete();
  }

  /** A full batch leaves when the next update comes, since more watches may share its last one. */
  private WatchUpdates.Update.Builder update(com.google.protobuf.Message content, long id) {
    if (!updates.containsKey(content)) {
      if (updateBytes >= BATCH_BYTES) {
        flush();
      }
      updateBytes += content.getSerializedSize();
      connection.changes.add(content.getSerializedSize());
      watches.atEndOfTurn(flush);
    }
    return updates.computeIfAbsent(content, key -> WatchUpdates.Update.newBuilder()).addIds(id);
  }

  private void flush() {
    if (updates.isEmpty()) {
      return;
    }
    // A watch that ends may have a last response in the same message, which must come first.
    var message = WatchUpdates.newBuilder();
    updates.values().stream()
        .sorted(Comparator.comparing(WatchUpdates.Update.Builder::hasFailure))
        .forEach(message::addUpdates);
    updates.clear();
    connection.changes.release(updateBytes);
    updateBytes = 0;
    responses.send(message.build());
  }

  private final class Part implements NativeWatches.Outlet {
    final long id;
    NativeWatches.@Nullable Watch watch;
    boolean asked = true;

    Part(long id) {
      this.id = id;
    }

    @Override
    public boolean isReady() {
      return asked && !responses.isClosed();
    }

    @Override
    public boolean isSending(WatchResponse response) {
      return updates.containsKey(response);
    }

    @Override
    public void send(WatchResponse response) {
      asked = false;
      update(response, id).setResponse(response);
    }

    @Override
    public void fail(Failure failure) {
      parts.remove(id);
      update(failure, id).setFailure(failure);
    }
  }
}
