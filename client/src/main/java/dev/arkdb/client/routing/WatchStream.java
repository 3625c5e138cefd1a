package dev.arkdb.client.routing;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.WatchCommands;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.api.v1.WatchUpdates;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.client.transport.Failures;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All the watches on one connection. It belongs to the event loop. */
public final class WatchStream extends ClientCall.Listener<WatchUpdates> {
  private static final int COMMANDS_PER_MESSAGE = 1_024;

  /** Is called on the event loop, and hears nothing after a break or a cancellation. */
  public interface Listener {
    void deliver(WatchResponse response);

    void broke(Failure failure);
  }

  private final Connection connection;
  private final EventLoop loop;
  private final Map<Long, Subscription> watches = new HashMap<>();
  private @Nullable ClientCall<WatchCommands, WatchUpdates> call;
  private WatchCommands.Builder commands = WatchCommands.newBuilder();
  private int commandCount;

  private long lastId;

  WatchStream(Connection connection, EventLoop loop) {
    this.connection = connection;
    this.loop = loop;
  }

  public Subscription open(WatchRequest request, ByteString token, Listener listener) {
    if (call == null) {
      call = connection.newCall(PipelineGrpc.getWatchesMethod());
      call.start(this, new Metadata());
      call.request(Integer.MAX_VALUE);
    }
    var watch = new Subscription(++lastId, listener);
    watches.put(watch.id, watch);
    command()
        .addOpen(
            WatchCommands.Open.newBuilder().setId(watch.id).setRequest(request).setToken(token));
    return watch;
  }

  /** The message that leaves next, to which the caller adds one command. */
  private WatchCommands.Builder command() {
    if (commandCount == COMMANDS_PER_MESSAGE) {
      flush();
    }
    if (commandCount++ == 0) {
      later(this::flush);
    }
    return commands;
  }

  private void flush() {
    if (commandCount > 0 && call != null) {
      call.sendMessage(commands.build());
    }
    commands = WatchCommands.newBuilder();
    commandCount = 0;
  }

  @Override
  public void onMessage(WatchUpdates updates) {
    later(() -> updates.getUpdatesList().forEach(this::deliver));
  }

  private void deliver(WatchUpdates.Update update) {

    for (long id : update.getIdsList()) {
      Subscription watch = update.hasFailure() ? watches.remove(id) : watches.get(id);
      if (watch != null && update.hasFailure()) {
        watch.listener.broke(update.getFailure());
      } else if (watch != null) {
        watch.requested = false;
        watch.listener.deliver(update.getResponse());
      }
    }
  }

  @Override
  public void onClose(Status status, Metadata trailers) {
    Throwable error = Failures.ofClosedStream(status, trailers);
    Failure failure = Failures.fromException(error, connection.address(), false);
    later(
        () -> {
          call = null;
          flush();
          List<Subscription> broken = List.copyOf(watches.values());
          watches.clear();
          broken.forEach(watch -> watch.listener.broke(failure));
        });
  }

  private void later(Runnable action) {
    if (!loop.isShuttingDown()) {
      loop.execute(action);
    }
  }

  /** One watch on this member. */
  public final class Subscription {
    private final long id;
    private final Listener listener;
    private boolean requested = true;

    private Subscription(long id, Listener listener) {
      this.id = id;
      this.listener = listener;
    }

    /** Asks for one more response, unless one is already due. The first comes unasked. */
    public void requestOne() {
      if (!requested) {
        requested = true;
        command().addNext(id);
      }
    }

    public void cancel() {
      if (watches.remove(id) != null) {
        command().addClose(id);
      }
    }
  }
}
