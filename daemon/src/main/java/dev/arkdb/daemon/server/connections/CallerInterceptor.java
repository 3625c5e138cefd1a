package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Permissions;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusRuntimeException;
import javax.net.ssl.SSLSession;

/** Learns whose each gRPC call is, and refuses it if its role may not use the service. */
public final class CallerInterceptor implements ServerInterceptor {
  private static final Context.Key<Caller> CALLER = Context.key("ark-caller");

  /** Whose call this thread is starting or reading. */
  public static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    SSLSession session = call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
    Caller caller =
        IncomingCall.current()
            .connection()
            .caller(() -> session == null ? Tls.Role.MEMBER : Tls.roleOf(session));
    Failure denial =
        Permissions.denial(
            caller.role, String.valueOf(call.getMethodDescriptor().getServiceName()));
    if (denial != null) {
      return refuse(call, denial);
    }
    return Contexts.interceptCall(with(Context.current(), caller), call, headers, next);
  }

  static Context with(Context context, Caller caller) {
    return context.withValue(CALLER, caller);
  }

  /** Ends a call, and returns a listener that ignores the rest of it. */
  public static <Q> ServerCall.Listener<Q> refuse(ServerCall<Q, ?> call, Failure failure) {
    StatusRuntimeException error = Failures.toException(failure);
    call.close(error.getStatus(), error.getTrailers());
    return new ServerCall.Listener<>() {};
  }
}
