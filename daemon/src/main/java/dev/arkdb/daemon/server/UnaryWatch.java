package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import io.grpc.stub.StreamObserver;

/** A watch that has a gRPC call to itself. */
final class UnaryWatch implements Watcher.Sink {
  private final Inlet inlet = Arrival.current().inlet();
  private final Outlet<WatchResponse> outlet;
  private boolean counted;

  private UnaryWatch(StreamObserver<WatchResponse> stream, ProtocolThread thread) {
    outlet = new Outlet<>(stream, thread, inlet.changes);
  }

  static void open(
      WatchRequest request,
      StreamObserver<WatchResponse> stream,
      ProtocolThread thread,
      Watches watches) {
    var sink = new UnaryWatch(stream, thread);
    Caller caller = Access.caller();
    thread.handle(
        () -> {
          Watcher watcher = watches.open(request, sink, sink.inlet, caller);
          if (watcher != null) {
            sink.follow(watcher, watches);
          }
        });
  }

  private void follow(Watcher watcher, Watches watches) {
    count(true);
    outlet.onChange(
        () -> {
          if (outlet.isClosed()) {
            watches.close(watcher);
            count(false);
          } else {
            watches.resume(watcher);
          }
        });
  }

  private void count(boolean open) {
    if (counted != open) {
      counted = open;
      inlet.countWatchStream(open ? 1 : -1);
    }
  }

  @Override
  public boolean isReady() {
    return outlet.isReady();
  }

  @Override
  public Unsent.Account account() {
    return inlet.changes;
  }

  @Override
  public void send(WatchResponse response) {
    outlet.send(response);
  }

  @Override
  public void fail(Failure failure) {
    outlet.fail(failure);
  }
}
