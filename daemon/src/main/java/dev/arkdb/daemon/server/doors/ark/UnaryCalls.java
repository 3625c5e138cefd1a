package dev.arkdb.daemon.server.doors.ark;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.stub.StreamObserver;
import java.util.function.Function;

/** Runs a plain gRPC call as one call of the pipeline. */
public final class UnaryCalls {
  private final ProtocolThread thread;
  private final Scheduler scheduler;

  public UnaryCalls(ProtocolThread thread, Scheduler scheduler) {
    this.thread = thread;
    this.scheduler = scheduler;
  }

  <T extends com.google.protobuf.Message> void run(
      Call.Builder call, StreamObserver<T> stream, Function<Answer, T> response) {
    long left = Math.min(IncomingCall.current().millisLeft(), Integer.MAX_VALUE);
    if (left >= 0) {
      // Giving up a little before the caller does lets us tell it why.
      call.setTimeoutMillis((int) Math.max(1, left - Math.min(200, left / 5)));
    }
    Caller caller = CallerInterceptor.caller();
    var reply = new Response<>(ResponseStream.of(stream, thread, caller.answers), response);
    thread.handle(
        () ->
            scheduler.submit(
                scheduler.request(call.build(), caller, reply), IncomingCall.STREAM_BYTES));
  }

  private record Response<T extends com.google.protobuf.Message>(
      ResponseStream<T> responses, Function<Answer, T> wording) implements Request.Recipient {
    @Override
    public void answer(Answer answer) {
      if (answer.hasFailure()) {
        responses.fail(answer.getFailure());
      } else {
        responses.completeWith(wording.apply(answer));
      }
    }

    @Override
    public boolean isGone() {
      return responses.isClosed();
    }
  }
}
