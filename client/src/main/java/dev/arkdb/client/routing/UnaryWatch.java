package dev.arkdb.client.routing;

import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.client.transport.Failures;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;

/** A watch with a gRPC call of its own, for a member of the first release. */
final class UnaryWatch extends ClientCall.Listener<WatchResponse> implements WatchSource {
  /** Such a member takes 100 calls on a connection, and gRPC would hold further ones in silence. */
  static final int MAX_PER_CONNECTION = 99;

  private final Connection connection;
  private final EventLoop loop;
  private final WatchSource.Listener listener;
  private final Runnable onEnd;
  private final ClientCall<WatchRequest, WatchResponse> call;
  private boolean requested;
  private boolean ended;

  UnaryWatch(Connection connection, EventLoop loop, WatchSource.Listener listener, Runnable onEnd) {
    this.connection = connection;
    this.loop = loop;
    this.listener = listener;
    this.onEnd = onEnd;
    call = connection.newCall(KeyValueGrpc.getWatchMethod());
  }

  void start(WatchRequest request) {
    call.start(this, new Metadata());
    call.sendMessage(request);
    call.halfClose();
    requestOne();
  }

  @Override
  public void requestOne() {
    if (!requested) {
      requested = true;
      call.request(1);
    }
  }

  @Override
  public void cancel() {
    end();
    call.cancel("The watch has moved on.", null);
  }

  @Override
  public void onMessage(WatchResponse response) {
    unlessEnded(
        () -> {
          requested = false;
          listener.deliver(response);
        });
  }

  @Override
  public void onClose(Status status, Metadata trailers) {
    Throwable error = Failures.ofClosedStream(status, trailers);
    unlessEnded(
        () -> {
          end();
          listener.broke(Failures.fromException(error, connection.address(), false));
        });
  }

  private void end() {
    ended = true;
    onEnd.run();
  }

  private void unlessEnded(Runnable action) {
    if (!loop.isShuttingDown()) {
      loop.execute(
          () -> {
            if (!ended) {
              action.run();
            }
          });
    }
  }
}
