package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Runs a plain gRPC call as one call of the pipeline. */
final class UnaryCalls {
  private final ProtocolThread thread;
  private final Scheduler scheduler;

  UnaryCalls(ProtocolThread thread, Scheduler scheduler) {
    this.thread = thread;
    this.scheduler = scheduler;
  }

  <T extends com.google.protobuf.Message> void run(
      Call.Builder call, StreamObserver<T> stream, Function<Answer, T> response) {
    Deadline deadline = Context.current().getDeadline();
    if (deadline != null) {
      long left = Math.min(deadline.timeRemaining(TimeUnit.MILLISECONDS), Integer.MAX_VALUE);
      // Giving up a little before the caller does lets us tell it why.
      call.setTimeoutMillis((int) Math.max(1, left - Math.min(200, left / 5)));
    }
    Caller caller = Access.caller();
    var reply = new Response<>(new Outlet<>(stream, thread, caller.answers), response);
    thread.handle(
        () ->
            scheduler.submit(scheduler.request(call.build(), caller, reply), Arrival.STREAM_BYTES));
  }

  private record Response<T extends com.google.protobuf.Message>(
      Outlet<T> outlet, Function<Answer, T> wording) implements Request.Recipient {
    @Override
    public void answer(Answer answer) {
      if (answer.hasFailure()) {
        outlet.fail(answer.getFailure());
      } else {
        outlet.send(wording.apply(answer));
        outlet.complete();
      }
    }

    @Override
    public boolean isGone() {
      return outlet.isClosed();
    }
  }
}
