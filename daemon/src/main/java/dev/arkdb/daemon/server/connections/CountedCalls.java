package dev.arkdb.daemon.server.connections;

import com.google.protobuf.Descriptors;
import dev.arkdb.daemon.server.health.Metrics;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.protobuf.ProtoMethodDescriptorSupplier;
import org.jspecify.annotations.Nullable;

/** Counts how a method's calls end, whether they come by gRPC, by the shortcut or as JSON. */
public final class CountedCalls<Q, A> implements ServerCallHandler<Q, A> {
  private final ServerMethodDefinition<Q, A> method;
  private final Metrics metrics;

  /** A method that nobody calls has no series. */
  private Metrics.@Nullable Calls counter;

  /** The length of a stream says nothing of the member's speed. */
  private final boolean timed;

  private CountedCalls(ServerMethodDefinition<Q, A> method, Metrics metrics) {
    this.method = method;
    this.metrics = metrics;
    Descriptors.MethodDescriptor shape =
        method.getMethodDescriptor().getSchemaDescriptor()
                instanceof ProtoMethodDescriptorSupplier s
            ? s.getMethodDescriptor()
            : null;
    timed = shape != null && !shape.isServerStreaming();
  }

  public static ServerServiceDefinition of(ServerServiceDefinition service, Metrics metrics) {
    var counted = ServerServiceDefinition.builder(service.getServiceDescriptor());
    service.getMethods().forEach(method -> counted.addMethod(of(method, metrics)));
    return counted.build();
  }

  private static <Q, A> ServerMethodDefinition<Q, A> of(
      ServerMethodDefinition<Q, A> method, Metrics metrics) {
    return method.withServerCallHandler(new CountedCalls<>(method, metrics));
  }

  @Override
  public ServerCall.Listener<Q> startCall(ServerCall<Q, A> call, Metadata headers) {
    var counted = new Counted(call);
    return new SimpleForwardingServerCallListener<>(
        method.getServerCallHandler().startCall(counted, headers)) {
      @Override
      public void onCancel() {
        counted.end(Status.Code.CANCELLED);
        super.onCancel();
      }
    };
  }

  private final class Counted extends SimpleForwardingServerCall<Q, A> {
    private final long startedAt = System.nanoTime();
    private boolean ended;

    Counted(ServerCall<Q, A> call) {
      super(call);
    }

    @Override
    public void close(Status status, Metadata trailers) {
      end(status.getCode());
      super.close(status, trailers);
    }

    void end(Status.Code code) {
      if (!ended) {
        ended = true;
        counter =
            counter == null
                ? metrics.callsOf(method.getMethodDescriptor().getFullMethodName())
                : counter;
        counter.count(code);
        if (timed) {
          counter.took(System.nanoTime() - startedAt);
        }
      }
    }
  }
}
