package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import io.grpc.HandlerRegistry;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Answers the methods of etcd's API that Ark does not have, and names Ark's way to the same end.
 */
public final class UnsupportedMethods extends HandlerRegistry {

  /** By the start of the method's full name. */
  private static final Map<String, String> WAYS =
      Map.of(
          "etcdserverpb.Cluster/",
          "Ark changes its members with `ark member`, or through the ArkReplicaSet.",
          "etcdserverpb.Maintenance/Downgrade",
          "Ark has feature levels instead, which `ark status` shows.");

  @Override
  public @Nullable ServerMethodDefinition<?, ?> lookupMethod(
      String name, @Nullable String authority) {
    Status refusal = refusalOf(name);
    return refusal.getDescription() == null ? null : refusing(name, refusal);
  }

  public static Status refusalOf(String name) {
    return WAYS.entrySet().stream()
        .filter(way -> name.startsWith(way.getKey()))
        .findFirst()
        .map(way -> Status.UNIMPLEMENTED.withDescription(way.getValue()))
        .orElse(Status.UNIMPLEMENTED);
  }

  private static ServerMethodDefinition<ByteString, ByteString> refusing(
      String name, Status refusal) {
    return ServerMethodDefinition.create(
        MethodDescriptor.newBuilder(Binder.BYTES, Binder.BYTES)
            .setFullMethodName(name)
            .setType(MethodDescriptor.MethodType.UNKNOWN)
            .build(),
        (call, headers) -> {
          call.close(refusal, new Metadata());
          return new ServerCall.Listener<>() {};
        });
  }
}
