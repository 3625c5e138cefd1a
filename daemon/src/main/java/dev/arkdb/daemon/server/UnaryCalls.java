package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.client.Tls;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Runs a plain gRPC call as one call of the pipeline. */
final class UnaryCalls {
  private final ProtocolThread thread;
  private final Budget budget;
  private final Dispatcher dispatcher;

  UnaryCalls(ProtocolThread thread, Budget budget, Dispatcher dispatcher) {
    this.thread = thread;
    this.budget = budget;
    this.dispatcher = dispatcher;
  }

  <T extends com.google.protobuf.Message> void run(
      Call.Builder call, StreamObserver<T> caller, Function<Answer, T> response) {
    Deadline deadline = Context.current().getDeadline();
    if (deadline != null) {
      long left = Math.min(deadline.timeRemaining(TimeUnit.MILLISECONDS), Integer.MAX_VALUE);
      // Giving up a little before the caller does lets us tell it why.
      call.setTimeoutMillis((int) Math.max(1, left - Math.min(200, left / 5)));
    }
    var outlet = new Outlet<>(caller, thread, budget);
    Tls.Role role = Access.caller();
    thread.handle(
        () ->
            dispatcher.submit(
                call.build(),
                role,
                answer -> {
                  if (answer.hasFailure()) {
                    outlet.fail(answer.getFailure());
                  } else {
                    outlet.send(response.apply(answer));
                    outlet.complete();
                  }
                }));
  }
}
