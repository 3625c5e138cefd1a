package dev.arkdb.e2e.firsthour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.e2e.process.LocalSet;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.grpc.stub.ClientCalls;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ReflectionTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  /** Python's stock client speaks v1alpha, whose messages are those of v1. */
  @Test
  void bothVersionsDescribeTheApi() {
    ManagedChannel channel = Channels.open(Address.parse(set.found("a").get(0).address()), null);
    try {
      for (String version : List.of("v1", "v1alpha")) {
        MethodDescriptor<ServerReflectionRequest, ServerReflectionResponse> method =
            ServerReflectionGrpc.getServerReflectionInfoMethod().toBuilder()
                .setFullMethodName(
                    "grpc.reflection." + version + ".ServerReflection/ServerReflectionInfo")
                .build();
        ServerReflectionResponse answer =
            ClientCalls.blockingUnaryCall(
                channel,
                method,
                CallOptions.DEFAULT.withDeadlineAfter(LocalSet.PATIENCE),
                ServerReflectionRequest.newBuilder()
                    .setFileContainingSymbol("arkdb.v1.KeyValue")
                    .build());
        assertThat(answer.getFileDescriptorResponse().getFileDescriptorProto(0).toStringUtf8())
            .contains("PutRequest");
      }
    } finally {
      channel.shutdownNow();
    }
  }
}
