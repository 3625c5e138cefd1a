package dev.arkdb.client;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.CompareRequest;
import dev.arkdb.api.v1.CompareResponse;
import dev.arkdb.api.v1.Configuration;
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
import dev.arkdb.client.transport.Login;
import io.grpc.Channel;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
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
  private final @Nullable Login login;
  private final Duration timeout;

  public MemberAdmin(Address address, @Nullable Tls tls, Duration timeout) {
    this(address, tls, null, timeout);
  }

  /** With a login, each call is that user's. */
  public MemberAdmin(Address address, @Nullable Tls tls, @Nullable Login login, Duration timeout) {
    this.login = login;
    this.address = address;
    this.tls = tls;
    this.timeout = timeout;
  }

  /** The member's own view. */
  public CompletableFuture<SetStatus> localStatus() {
    return read(AdminGrpc.getStatusMethod(), LOCAL);
  }

  /** The primary's view, if the member knows a primary. */
  public CompletableFuture<SetStatus> status() {
    return read(AdminGrpc.getStatusMethod(), StatusRequest.getDefaultInstance());
  }

  public CompletableFuture<FoundResponse> found(Configuration configuration) {
    var request = FoundRequest.newBuilder().setConfiguration(configuration).build();
    return change(AdminGrpc.getFoundMethod(), request);
  }

  public CompletableFuture<ReconfigureResponse> reconfigure(ReconfigureRequest request) {
    return change(AdminGrpc.getReconfigureMethod(), request);
  }

  /** Has the primary hand over to a voter, or to one of its choice if {@code to} is empty. */
  public CompletableFuture<StepDownResponse> stepDown(String to) {
    var request = StepDownRequest.newBuilder().setTo(to).build();
    return change(AdminGrpc.getStepDownMethod(), request);
  }

  /** The members' digests so far: of a new comparison, or of the latest. */
  public CompletableFuture<CompareResponse> compare(boolean start) {
    var request = CompareRequest.newBuilder().setStart(start).build();
    return read(AdminGrpc.getCompareMethod(), request);
  }

  /** One page of rolled-back writes. The first page starts at the empty string. */
  public CompletableFuture<RollbacksResponse> rollbacks(String start) {
    var request = RollbacksRequest.newBuilder().setStart(start).build();
    return read(AdminGrpc.getRollbacksMethod(), request);
  }

  private <Q, A> CompletableFuture<A> read(MethodDescriptor<Q, A> method, Q request) {
    return connected(
        (channel, deadline) -> explained(Channels.call(channel, method, deadline, request), false));
  }

  /** A read goes first, so that a member that is down gives "not applied", not "unknown". */
  private <Q, A> CompletableFuture<A> change(MethodDescriptor<Q, A> method, Q request) {
    return connected(
        (channel, deadline) ->
            explained(Channels.call(channel, AdminGrpc.getStatusMethod(), deadline, LOCAL), false)
                .thenCompose(
                    reached -> explained(Channels.call(channel, method, deadline, request), true)));
  }

  private <T> CompletableFuture<T> connected(
      BiFunction<Channel, Deadline, CompletableFuture<T>> calls) {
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
              CompletableFuture<Channel> ready =
                  login == null
                      ? completedFuture(channel)
                      : explained(login.over(channel, deadline), false);
              return ready
                  .thenCompose(known -> calls.apply(known, deadline))
                  .whenComplete((value, error) -> channel.shutdownNow());
            });
  }

  private <T> CompletableFuture<T> explained(CompletableFuture<T> call, boolean changes) {
    return call.exceptionally(
        error -> {
          throw ArkException.of(
              changes
                  ? Failures.fromException(error, address, true)
                  : Failures.ofFirstContact(error, address, tls != null));
        });
  }
}
