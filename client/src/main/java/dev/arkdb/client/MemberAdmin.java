package dev.arkdb.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.CompareRequest;
import dev.arkdb.api.v1.CompareResponse;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.FoundRequest;
import dev.arkdb.api.v1.FoundResponse;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.ReconfigureResponse;
import dev.arkdb.api.v1.RollbacksRequest;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.api.v1.StepDownRequest;
import dev.arkdb.api.v1.StepDownResponse;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Calls the Admin service of exactly one member, once, with no retry. Each call makes its own
 * connection, so there is nothing to close and no stale address. Futures complete on a network
 * thread, and fail with an {@link ArkException}.
 */
public final class MemberAdmin {
  private static final StatusRequest LOCAL = StatusRequest.newBuilder().setLocal(true).build();

  private final Address address;
  private final @Nullable Tls tls;
  private final Duration timeout;

  public MemberAdmin(Address address, @Nullable Tls tls, Duration timeout) {
    this.address = address;
    this.tls = tls;
    this.timeout = timeout;
  }

  /** The member's own view. */
  public CompletableFuture<SetStatus> localStatus() {
    return read((stub, reply) -> stub.status(LOCAL, reply));
  }

  /** The primary's view, if the member knows a primary. */
  public CompletableFuture<SetStatus> status() {
    return read((stub, reply) -> stub.status(StatusRequest.getDefaultInstance(), reply));
  }

  public CompletableFuture<FoundResponse> found(Configuration configuration) {
    var request = FoundRequest.newBuilder().setConfiguration(configuration).build();
    return change((stub, reply) -> stub.found(request, reply));
  }

  public CompletableFuture<ReconfigureResponse> reconfigure(ReconfigureRequest request) {
    return change((stub, reply) -> stub.reconfigure(request, reply));
  }

  /** Has the primary hand over to a voter, or to one of its choice if {@code to} is empty. */
  public CompletableFuture<StepDownResponse> stepDown(String to) {
    var request = StepDownRequest.newBuilder().setTo(to).build();
    return change((stub, reply) -> stub.stepDown(request, reply));
  }

  /** The members' digests so far: of a new comparison, or of the latest. */
  public CompletableFuture<CompareResponse> compare(boolean start) {
    var request = CompareRequest.newBuilder().setStart(start).build();
    return read((stub, reply) -> stub.compare(request, reply));
  }

  /** One page of rolled-back writes. The first page starts at the empty string. */
  public CompletableFuture<RollbacksResponse> rollbacks(String start) {
    var request = RollbacksRequest.newBuilder().setStart(start).build();
    return read((stub, reply) -> stub.rollbacks(request, reply));
  }

  private <T> CompletableFuture<T> read(BiConsumer<AdminGrpc.AdminStub, StreamObserver<T>> call) {
    return connected(stub -> invoke(stub, call, false));
  }

  /** A read goes first, so that a member that is down gives "not applied", not "unknown". */
  private <T> CompletableFuture<T> change(BiConsumer<AdminGrpc.AdminStub, StreamObserver<T>> call) {
    return connected(
        stub ->
            this.<SetStatus>invoke(stub, (same, reply) -> same.status(LOCAL, reply), false)
                .thenCompose(reached -> invoke(stub, call, true)));
  }

  private <T> CompletableFuture<T> connected(
      Function<AdminGrpc.AdminStub, CompletableFuture<T>> calls) {
    var deadline = Deadline.after(timeout.toNanos(), NANOSECONDS);
    return Channels.lookUp(address)
        .completeOnTimeout(null, timeout.toNanos(), NANOSECONDS)
        .exceptionally(
            error -> {
              throw ArkException.of(Failures.fromException(error, address, false));
            })
        .thenCompose(
            found -> {
              ManagedChannel channel = Channels.open(address, tls);
              return calls
                  .apply(AdminGrpc.newStub(channel).withDeadline(deadline))
                  .whenComplete((value, error) -> channel.shutdownNow());
            });
  }

  private <T> CompletableFuture<T> invoke(
      AdminGrpc.AdminStub stub,
      BiConsumer<AdminGrpc.AdminStub, StreamObserver<T>> call,
      boolean changes) {
    var result = new CompletableFuture<T>();
    call.accept(
        stub,
        new StreamObserver<T>() {
          @Override
          public void onNext(T value) {
            result.complete(value);
          }

          @Override
          public void onError(Throwable error) {
            Failure failure =
                changes
                    ? Failures.fromException(error, address, true)
                    : Failures.ofFirstContact(error, address, tls != null);
            result.completeExceptionally(ArkException.of(failure));
          }

          @Override
          public void onCompleted() {
            if (!result.isDone()) {
              onError(new IllegalStateException("The call ended with no response."));
            }
          }
        });
    return result;
  }
}
