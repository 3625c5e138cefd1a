package dev.arkdb.e2e.rights;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.e2e.process.LocalSet;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;

/** A gRPC call of any kind, whose responses a test takes one at a time. */
final class OpenCall<Q, A> extends ClientCall.Listener<A> implements AutoCloseable {
  private final ClientCall<Q, A> call;
  private final BlockingQueue<Optional<A>> responses = new LinkedBlockingQueue<>();
  private final CompletableFuture<Status> ended = new CompletableFuture<>();

  OpenCall(Channel channel, MethodDescriptor<Q, A> method) {
    call = channel.newCall(method, CallOptions.DEFAULT.withDeadlineAfter(LocalSet.PATIENCE));
    call.start(this, new Metadata());
    call.request(Integer.MAX_VALUE);
  }

  OpenCall<Q, A> send(Q request) {
    call.sendMessage(request);
    return this;
  }

  OpenCall<Q, A> sendLast(Q request) {
    send(request).call.halfClose();
    return this;
  }

  /** Empty once the call has ended. */
  Optional<A> next() {
    return Uninterruptibles.takeUninterruptibly(responses);
  }

  Status end() {
    return ended.join();
  }

  @Override
  public void onMessage(A response) {
    responses.add(Optional.of(response));
  }

  @Override
  public void onClose(Status status, Metadata trailers) {
    ended.complete(status);
    responses.add(Optional.empty());
  }

  @Override
  public void close() {
    call.cancel("The test has done with it.", null);
  }
}
