package dev.arkdb.daemon.server.doors.ark;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.stub.StreamObserver;

/** A watch that has a gRPC call to itself. */
final class UnaryWatch implements NativeWatches.Outlet {
  private final InboundConnection connection = IncomingCall.current().connection();
  private final ResponseStream<WatchResponse> responses;
  private boolean counted;

  private UnaryWatch(StreamObserver<WatchResponse> stream, ProtocolThread thread) {
    responses = ResponseStream.of(stream, thread, connection.changes);
  }

  static void open(
      WatchRequest request,
      StreamObserver<WatchResponse> stream,
      ProtocolThread thread,
      NativeWatches watches) {
    var sink = new UnaryWatch(stream, thread);
    Caller caller = CallerInterceptor.caller();
    Principal principal = CallerInterceptor.principal();
    thread.handle(
        () -> {
          NativeWatches.Watch watch =
              watches.open(request, sink, sink.connection, caller, principal);
          if (watch != null) {
            sink.follow(watch);
          }
        });
  }

  private void follow(NativeWatches.Watch watch) {
    count(true);
    responses.onChange(
        () -> {
          if (responses.isClosed()) {
            watch.close();
            count(false);
          } else {
            watch.resume();
          }
        });
  }

  private void count(boolean open) {
    if (counted != open) {
      counted = open;
      connection.countWatchStream(open ? 1 : -1);
    }
  }

  @Override
  public boolean isReady() {
    return responses.isReady();
  }

  @Override
  public void send(WatchResponse response) {
    responses.send(response);
  }

  @Override
  public void fail(Failure failure) {
    responses.fail(failure);
  }
}
