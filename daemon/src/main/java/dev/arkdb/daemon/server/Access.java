package dev.arkdb.daemon.server;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.wire.PeerGrpc;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusRuntimeException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** What the role in a caller's certificate allows. Without TLS, everyone may do everything. */
final class Access implements ServerInterceptor {
  private static final Context.Key<Caller> CALLER = Context.key("ark-caller");

  /** Whose call this thread is starting or reading. */
  static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  /** Why the role may not make this call, or null if it may. */
  static @Nullable Failure denial(Tls.Role role, Call call) {
    Tls.Role needed =
        switch (call.getRequestCase()) {
          case GET, SCAN, STATUS, REQUEST_NOT_SET -> Tls.Role.READ_ONLY;
          case WRITE -> Tls.Role.READ_WRITE;
          case FOUND, RECONFIGURE, STEP_DOWN, ROLLBACKS -> Tls.Role.ADMIN;
        };
    return denial(role, needed);
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    SSLSession session = call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
    Caller caller =
        Arrival.current()
            .inlet()
            .caller(() -> session == null ? Tls.Role.MEMBER : Tls.roleOf(session));
    Failure denial =
        denial(caller.role, needed(String.valueOf(call.getMethodDescriptor().getServiceName())));
    if (denial != null) {
      return refuse(call, denial);
    }
    return Contexts.interceptCall(Context.current().withValue(CALLER, caller), call, headers, next);
  }

  /** Ends a call, and returns a listener that ignores the rest of it. */
  static <Q> ServerCall.Listener<Q> refuse(ServerCall<Q, ?> call, Failure failure) {
    StatusRuntimeException error = Failures.toException(failure);
    call.close(error.getStatus(), error.getTrailers());
    return new ServerCall.Listener<>() {};
  }

  private static Tls.Role needed(String service) {
    if (service.equals(PeerGrpc.SERVICE_NAME)) {
      return Tls.Role.MEMBER;
    }
    return service.startsWith("arkdb.internal.") ? Tls.Role.ADMIN : Tls.Role.READ_ONLY;
  }

  private static @Nullable Failure denial(Tls.Role role, Tls.Role needed) {
    // The roles are declared from the strongest down.
    return role.compareTo(needed) <= 0
        ? null
        : Failures.of(
            Failure.Code.DENIED,
            "This call needs a certificate with the role "
                + needed
                + ", but yours has "
                + role
                + ". Nothing changed.");
  }
}
