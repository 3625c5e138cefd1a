package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Permissions;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusRuntimeException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Learns whose each gRPC call is, and refuses it if its role may not use the service, or if it is a
 * stream for which there is no room.
 */
public final class CallerInterceptor implements ServerInterceptor {
  private static final Context.Key<Caller> CALLER = Context.key("ark-caller");
  private static final Metadata.Key<String> AGENT =
      Metadata.Key.of("user-agent", Metadata.ASCII_STRING_MARSHALLER);

  private final ConnectionLimit limit;

  public CallerInterceptor(Acceptor acceptor) {
    limit = acceptor.limit();
  }

  /** Whose call this thread is starting or reading. */
  public static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    SSLSession session = call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
    InboundConnection connection = IncomingCall.current().connection();
    Caller caller =
        connection.caller(() -> session == null ? Tls.Role.MEMBER : Tls.roleOf(session));
    String service = String.valueOf(call.getMethodDescriptor().getServiceName());
    Failure denial = Permissions.denial(caller.role, service);
    if (denial == null
        && call.getMethodDescriptor().getType() != MethodDescriptor.MethodType.UNARY) {
      denial = admitStream(connection, service, headers);
    }
    if (denial != null) {
      return refuse(call, denial);
    }
    return Contexts.interceptCall(with(Context.current(), caller), call, headers, next);
  }

  private @Nullable Failure admitStream(
      InboundConnection connection, String service, Metadata headers) {
    boolean internal = service.startsWith("arkdb.internal.");
    if (!internal
        && connection.caller().role == Tls.Role.MEMBER
        && String.valueOf(headers.get(AGENT)).startsWith(Channels.MEMBER_AGENT)) {
      connection.markAsForwarding();
    }
    boolean hasPlace = internal || connection.isForwarding() || connection.isLasting();
    Failure refusal = hasPlace ? null : limit.refusalOfStream();
    if (refusal == null) {
      connection.markAsLasting();
    }
    return refusal;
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
