package dev.arkdb.bench.systems;

import dev.arkdb.bench.load.BatchDriver;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Plain gRPC calls, which leave out whatever a system's own client would gather or retry. */
public abstract class UnaryDriver implements BatchDriver {
  /** Ark takes 100 calls at once on each. */
  private static final int CONNECTIONS = 8;

  private final List<ManagedChannel> channels;
  private final AtomicInteger turn = new AtomicInteger();

  UnaryDriver(Address member, Setup setup) {
    Tls tls = setup.certificates() == null ? null : Tls.fromDirectory(setup.certificates());
    channels = Stream.generate(() -> Channels.open(member, tls)).limit(CONNECTIONS).toList();
  }

  public final <Q, A> CompletableFuture<A> call(MethodDescriptor<Q, A> method, Q request) {
    var answer = new CompletableFuture<A>();
    ManagedChannel channel = channels.get(Math.floorMod(turn.getAndIncrement(), CONNECTIONS));
    ClientCalls.asyncUnaryCall(
        channel.newCall(method, CallOptions.DEFAULT),
        request,
        new StreamObserver<A>() {
          @Override
          public void onNext(A value) {
            answer.complete(value);
          }

          @Override
          public void onError(Throwable error) {
            answer.completeExceptionally(error);
          }

          @Override
          public void onCompleted() {}
        });
    return answer;
  }

  @Override
  public final void close() {
    channels.forEach(ManagedChannel::shutdownNow);
  }
}
