package dev.arkdb.daemon.server.doors.ark;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.IncomingCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import java.util.Set;

/** Ends a plain gRPC call as not having happened, before its one request has been read. */
public final class EarlyRefusals implements ServerInterceptor {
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

  public EarlyRefusals(Scheduler scheduler) {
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
            ? scheduler.refusalUnread(CallerInterceptor.caller())
            : null;
    if (refusal != null) {
      return CallerInterceptor.refuse(call, refusal);
    }
    IncomingCall incoming = IncomingCall.current();
    incoming.refuseWith(() -> CallerInterceptor.refuse(call, TOO_MANY_AT_ONCE));
    return new SimpleForwardingServerCallListener<>(next.startCall(call, headers)) {
      /** The call runs at this point, which one that was refused must never do. */
      @Override
      public void onHalfClose() {
        if (!incoming.isClosed()) {
          super.onHalfClose();
        }
      }
    };
  }
}
