package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.wire.PeerGrpc;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusRuntimeException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Learns whose each gRPC call is, and refuses it if it may not use the service, or if it is a
 * stream for which there is no room.
 */
public final class CallerInterceptor implements ServerInterceptor {
  private static final Context.Key<Caller> CALLER = Context.key("ark-caller");
  private static final Metadata.Key<String> AGENT =
      Metadata.Key.of("user-agent", Metadata.ASCII_STRING_MARSHALLER);

  /**
   * How the names of the services begin whose calls the data service checks one by one, and of
   * gRPC's own health and reflection. Any other is for administrators.
   */
  private static final List<String> CHECKED_BY_CALL =
      List.of("arkdb.v1.", "etcdserverpb.", "v3lockpb.", "v3electionpb.", "grpc.");

  private static final Failure NO_MEMBER =
      Gate.denied(
          Failure.Reason.OTHER,
          "This call needs a certificate with the role member. Nothing changed.");

  private final ConnectionLimit limit;
  private final Gate gate;

  public CallerInterceptor(Acceptor acceptor, Gate gate) {
    this.gate = gate;
    limit = acceptor.limit();
  }

  /** Whose call this thread is starting or reading. */
  public static Caller caller() {
    return requireNonNull(CALLER.get());
  }

  public static Principal principal() {
    return caller().principal(IncomingCall.current().token());
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    InboundConnection connection = IncomingCall.current().connection();
    Caller caller = connection.caller();
    connection.markAsCalled();
    String service = String.valueOf(call.getMethodDescriptor().getServiceName());
    Failure denial = denial(caller, service);
    if (denial != null) {
      gate.audit.refused(
          caller.address,
          Bytes.utf8(call.getMethodDescriptor().getFullMethodName()).quoted(),
          denial);
    } else if (call.getMethodDescriptor().getType() != MethodDescriptor.MethodType.UNARY) {
      denial = admitStream(connection, service, headers);
    }
    if (denial != null) {
      return refuse(call, denial);
    }
    return Contexts.interceptCall(with(Context.current(), caller), call, headers, next);
  }

  private @Nullable Failure denial(Caller caller, String service) {
    if (service.equals(PeerGrpc.SERVICE_NAME)) {
      return caller.isMember() ? null : NO_MEMBER;
    } else if (CHECKED_BY_CALL.stream().anyMatch(service::startsWith)) {
      return gate.denialOfConnection(caller.certificate);
    }
    Principal principal = caller.principal(IncomingCall.current().token());
    return gate.cannotVouchFor(principal)
        ? Gate.OUT_OF_TOUCH
        : gate.denial(principal, Need.ADMINISTRATOR);
  }

  private @Nullable Failure admitStream(
      InboundConnection connection, String service, Metadata headers) {
    boolean internal = service.startsWith("arkdb.internal.");
    if (!internal
        && connection.caller().isMember()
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
  private static <Q> ServerCall.Listener<Q> refuse(ServerCall<Q, ?> call, Failure failure) {
    StatusRuntimeException error = Failures.toException(failure);
    call.close(error.getStatus(), error.getTrailers());
    return new ServerCall.Listener<>() {};
  }
}
