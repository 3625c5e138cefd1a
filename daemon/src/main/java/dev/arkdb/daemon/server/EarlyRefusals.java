package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.client.transport.Failures;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.util.Set;

/** Ends a plain gRPC call as not having happened, before its one request has been read. */
final class EarlyRefusals implements ServerInterceptor {
  private static final Set<String> WRITES =
      Set.of(
          KeyValueGrpc.getPutMethod().getFullMethodName(),
          KeyValueGrpc.getWriteMethod().getFullMethodName());
  private static final Failure TOO_MANY_AT_ONCE =
      Failures.of(
          Failure.Code.OVERLOADED,
          "This connection is sending more large requests at once than the member has room for."
              + " Nothing changed. Send fewer at once.");

  private final Scheduler scheduler;

  EarlyRefusals(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    MethodDescriptor<Q, A> method = call.getMethodDescriptor();
    if (!method.getType().clientSendsOneMessage()) {
      return next.startCall(call, headers);
    }
    Failure refusal =
        WRITES.contains(method.getFullMethodName())
            ? scheduler.refusalUnread(Access.caller())
            : null;
    if (refusal != null) {
      return Access.refuse(call, refusal);
    }
    Arrival arrival = Arrival.current();
    arrival.refuseWith(() -> Access.refuse(call, TOO_MANY_AT_ONCE));
    return new SimpleForwardingServerCallListener<>(next.startCall(call, headers)) {
      /** The call runs at this point, which one that was refused must never do. */
      @Override
      public void onHalfClose() {
        if (!arrival.isClosed()) {
          super.onHalfClose();
        }
      }
    };
  }
}
